"""The paper's two tests: free phone recognition under a bigram, and phrases under a finite-state grammar."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from nevisa_fst.grammar import ngram_acceptor, read_grammar
from nevisa_fst.graph import GraphSettings
from nevisa_fst.lexicon import Language, Lexicon, Pronunciation, is_tag
from nevisa_fst.lm import estimate
from nevisa_fst.model import Decoding
from nevisa_fst.recognizer.compiling import pronounce_grammar
from nevisa_fst.search import SearchSettings
from nevisa_fst.training.shards import Shard
from recipes.task import Task, transcripts

# A phone bigram knows less than a word model, and a pause after a phone is rarer.
_PHONE_SEARCH = SearchSettings(lm_weight=5.0, beam=12.0, min_active=20)
_PHONE_GRAPH = GraphSettings(
    silence_probability=0.1, noise_probability=0.02, breath_probability=0.02, transition_scale=0.2
)


def phone_task(test: Sequence[Shard], training: Sequence[Shard]) -> Task:
    """The references and the bigram both take each word's likeliest pronunciation."""
    bigram = estimate([phones for _, phones in _phones(training)], order=2, smoothing="witten-bell")
    grammar = ngram_acceptor(bigram, str)
    lexicon: Lexicon = {phone: (Pronunciation((phone,)),) for phone in grammar.words}
    references = {id: " ".join(phones) for id, phones in _phones(test)}
    return Task(test, references, grammar, lexicon, _PHONE_GRAPH, _PHONE_SEARCH)


def phrase_task(test: Sequence[Shard], phrases: Path, language: Language, decoding: Decoding) -> Task:
    grammar = read_grammar(phrases, language.normalize).acceptor
    return Task(
        test,
        transcripts(test),
        grammar,
        pronounce_grammar(language, grammar),
        decoding.graph,
        decoding.grammar,
    )


def _phones(shards: Sequence[Shard]) -> Iterator[tuple[str, list[str]]]:
    for shard in shards:
        for id, words in zip(shard.ids, shard.transcripts, strict=True):
            yield id, [phone for word in words if not is_tag(word) for phone in shard.lexicon[word][0].phones]
