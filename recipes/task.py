"""A test set with its grammar, for recipes that compare acoustic models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.grammar import WordAcceptor
from nevisa_fst.graph import GraphSettings
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.lexicon import Lexicon, is_tag
from nevisa_fst.search import SearchSettings, search
from nevisa_fst.store import fingerprint
from nevisa_fst.training.shards import Shard


@dataclass(frozen=True)
class Task:
    shards: Sequence[Shard]
    references: dict[str, str]
    grammar: WordAcceptor
    lexicon: Lexicon
    graph: GraphSettings
    search: SearchSettings

    def recognize(self, model: AcousticModel) -> dict[str, str]:
        """The best path of each utterance. Nothing is rejected."""
        graph = compiler_for(model.hmms, self.graph).decoding_graph(self.grammar, self.lexicon)
        return {
            id: " ".join(search(graph, model.score(shard.features[span]), self.search).best_path().words)
            for shard in self.shards
            for id, span in zip(shard.ids, shard.spans, strict=True)
        }

    def score(self, heard: dict[str, str]) -> Score:
        return score(self.references, heard, str)

    @cached_property
    def fingerprint(self) -> str:
        grammar, speech = self.grammar, [shard.path.name for shard in self.shards]
        arcs = grammar.source, grammar.word, grammar.target, grammar.cost
        return fingerprint(speech, *arcs, self.lexicon, self.graph, self.search)


def transcripts(shards: Sequence[Shard]) -> dict[str, str]:
    """The normalised words of each utterance, less its tags."""
    return {
        id: " ".join(word for word in words if not is_tag(word))
        for shard in shards
        for id, words in zip(shard.ids, shard.transcripts, strict=True)
    }


def sentences_of(shards: Sequence[Shard]) -> list[list[str]]:
    return [text.split() for text in transcripts(shards).values()]
