"""From what the user names to a graph for a model."""

import importlib.util
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from nevisa_fst.errors import FormatError, NevisaError, PyniniError
from nevisa_fst.grammar import (
    GARBAGE,
    Grammar,
    Lists,
    WordAcceptor,
    ngram_acceptor,
    phrase_acceptor,
    read_grammar,
)
from nevisa_fst.grammar.gpsg import read_syntax
from nevisa_fst.grammar.ngram import unigram_acceptor
from nevisa_fst.grammar.rivals import SUFFIX, grammar_rivals
from nevisa_fst.grammar.sources import is_arpa, is_syntax
from nevisa_fst.graph import Graph
from nevisa_fst.graph.factors import Sounds
from nevisa_fst.graph.hot_words import with_hot_phrases
from nevisa_fst.graph.lazy import between_asides, lazy_graph
from nevisa_fst.graph.rescoring import Rescoring
from nevisa_fst.graph.small_graphs import alignment_graph
from nevisa_fst.languages import with_user_lexicon
from nevisa_fst.lexicon import Diction, Language, Lexicon, Pronunciation
from nevisa_fst.lexicon.dictionary import spelled_as_said
from nevisa_fst.lexicon.marks import MarkReader
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.lexicon.stored import with_stored_guesses
from nevisa_fst.lm import NgramModel, read_arpa, read_model
from nevisa_fst.model import Model
from nevisa_fst.progress import log, report
from nevisa_fst.recognizer.boosting import rescoring_with_hot_words, with_hot_words
from nevisa_fst.recognizer.hot_words import HotWords, HotWordSource, read_hot_words
from nevisa_fst.recognizer.unknown_words import with_unknown_word
from nevisa_fst.store import DEFAULT_MODEL

STORED_GUESSES = DEFAULT_MODEL / "pronunciations"

_ARCS_WORTH_REPORTING = 20_000
_WORDS_WORTH_LOOKING_UP = 15_000  # Pronouncing fewer takes less time than reading the stored ones.
_NO_HOT_WORDS = (
    "hot words need dictation or an ARPA n-gram model, not a class model or a closed grammar; "
    "a closed grammar allows only its own sentences, so add the words to it"
)
_WORDS_LISTED = 10
_WORDS_UNDER_SYNTAX = 1200


@dataclass(frozen=True)
class Task:
    """What may be said, and how its words are pronounced."""

    grammar: Path | tuple[str, ...] | None = None
    """A file, phrases, or `None` for the model's own n-gram model."""
    rule: str | None = None
    lists: Lists | None = None
    lexicon: Path | None = None
    rescore: Path | None = None
    """An ARPA file to rescore lattices with. The model's own dictation has its own."""
    hot_words: HotWords = ()
    syntax: Path | None = None
    """A .gpsg file to compose into an n-gram model. As the grammar, it gets the model's commonest words."""
    syntax_penalty: float = math.inf
    marked: tuple[tuple[str, tuple[Pronunciation, ...]], ...] = ()
    """How the hot words that were typed with vowel marks are read."""

    def boosting(self, source: HotWordSource | None, language: Language) -> "Task":
        normalize = MarkReader(language)
        hot_words = read_hot_words(source, normalize)
        return replace(self, hot_words=hot_words, marked=tuple(sorted(normalize.lexicon().items())))

    @property
    def composed_syntax(self) -> Path | None:
        own = self.grammar if isinstance(self.grammar, Path) and is_syntax(self.grammar) else None
        if own and self.syntax:
            raise NevisaError(f"{own}: is a syntax already, so it takes no second one")
        return own or self.syntax


class ReadTask(NamedTuple):
    grammar: Grammar
    language: Language
    """With the entries of the task's lexicons."""
    files: tuple[Path, ...]
    """Those that were read, and those that would have been if they existed."""

    def rivals(self) -> Rivals:
        """The language's, as changed by the `.rivals` file beside the grammar."""
        return grammar_rivals(self.language, self.grammar.acceptor.words, self._rivals_file)

    @property
    def _rivals_file(self) -> Path | None:
        return next((file for file in self.files if file.suffix == SUFFIX and file.is_file()), None)


def read_task(model: Model, task: Task) -> ReadTask:
    """A grammar file, or an imported one, brings the lexicon that has its name and the suffix `.dic`."""
    language, normalize = model.language, MarkReader(model.language)
    for name, phrases in (task.lists or {}).items():
        if isinstance(phrases, Mapping):
            check_one_value_each(phrases.items(), language.normalize, f"the list for <{name}>")
    if task.hot_words and task.grammar is not None:
        grammar = _boosted_grammar(task, language)
    elif isinstance(task.grammar, Path) and is_syntax(task.grammar) and not (task.rule or task.lists):
        grammar = _vocabulary_under_syntax(model, task.grammar)
    elif isinstance(task.grammar, Path):
        grammar = read_grammar(task.grammar, normalize, rule=task.rule, lists=task.lists)
    elif task.rule or task.lists:
        raise NevisaError("only a JSGF grammar has rules to choose or fill; name one")
    elif task.grammar is None:
        acceptor = _acceptor(model.language_model(), task, language)
        grammar = Grammar.untagged(acceptor if task.syntax else with_unknown_word(acceptor, model))
    else:
        grammar = Grammar.of_phrases(task.grammar, normalize)
    language = language.with_lexicon(normalize.lexicon() | dict(task.marked))
    beside = [file.with_suffix(".dic") for file in grammar.files if file.is_file() and not language.separator]
    for lexicon in [*filter(Path.is_file, reversed(beside)), task.lexicon]:
        language = with_user_lexicon(language, lexicon)
    named = filter(None, (task.lexicon, task.rescore, task.syntax))
    if isinstance(task.grammar, Path) and grammar.acceptor.closed:
        beside.append(task.grammar.with_suffix(SUFFIX))
    return ReadTask(grammar, language, (*grammar.files, *beside, *named))


def _vocabulary_under_syntax(model: Model, path: Path) -> Grammar:
    """A unigram, to keep the graph small. The model's whole n-gram model rescores it."""
    ngrams, syntax = model.language_model(), read_syntax(path, model.language)
    acceptor = ngram_acceptor(ngrams, model.language.normalize)
    unigram = unigram_acceptor(acceptor, _WORDS_UNDER_SYNTAX, syntax.words)
    return replace(Grammar.untagged(unigram, path), whole=model.rescoring_model() or ngrams, syntax=syntax)


def _boosted_grammar(task: Task, language: Language) -> Grammar:
    if not (isinstance(task.grammar, Path) and _is_plain_arpa(task)):
        raise NevisaError(_NO_HOT_WORDS)
    return Grammar.untagged(_acceptor(read_arpa(task.grammar), task, language), task.grammar)


def _is_plain_arpa(task: Task) -> bool:
    return isinstance(task.grammar, Path) and not (task.rule or task.lists) and is_arpa(task.grammar)


def _acceptor(ngrams: NgramModel, task: Task, language: Language) -> WordAcceptor:
    return ngram_acceptor(with_hot_words(ngrams, task.hot_words, language.normalize), language.normalize)


def _pronounced_hot_words(hot_words: HotWords, language: Language) -> Lexicon:
    words = sorted({word for phrase, _ in hot_words for word in phrase})
    lexicon = language.pronounce(words)
    if missing := [word for word in words if word not in lexicon]:
        raise FormatError(
            f"hot words: no pronunciation for {_listed(missing)}; add it to a lexicon (--lexicon)"
        )
    if guessed := guessed_words(language, lexicon):
        report(f"hot words pronounced by G2P (--lexicon corrects them): {_listed(guessed)}")
    return lexicon


def check_one_value_each(
    entries: Iterable[tuple[str, Any]], normalize: Callable[[str], str], place: str
) -> None:
    """Speech cannot tell two spellings of a name apart, and a guess could pay the wrong person."""
    values: dict[str, Any] = {}
    for phrase, value in entries:
        if (words := normalize(str(phrase))) and values.setdefault(words, value) != value:
            raise FormatError(f"{place}: «{words}» has two values; give each a phrase of its own")


def is_composed_lazily(model: Model, task: Task) -> bool:
    """Compiling pays only where senones depend on the next phone, or a syntax is to go into the graph.

    An imported model is always compiled.
    """
    hmms = model.acoustic.hmms
    return hmms.describes_arcs and not task.composed_syntax and (hmms.left_only or not has_pynini())


def compile_task(model: Model, task: Task, *, lazy: bool = False) -> tuple[Graph, tuple[Path, ...]]:
    """The graph, and the files that it depends on besides the model's. A `lazy` one is left to the search."""
    if not lazy:
        require_pynini()
    grammar, language, files = read = read_task(model, task)
    acceptor = grammar.acceptor
    if acceptor.closed and task.rescore:
        raise NevisaError("rescoring replaces an n-gram model's scores, and this grammar is not one")
    if task.hot_words:
        _pronounced_hot_words(task.hot_words, language)
    if syntax := task.composed_syntax:
        from nevisa_fst.graph.syntax import with_syntax

        acceptor = with_syntax(acceptor, grammar.syntax or read_syntax(syntax, language), task.syntax_penalty)
    tell = report if len(acceptor.word) >= _ARCS_WORTH_REPORTING else log.debug
    what = "grammar" if task.grammar else "dictation graph"
    tell(f"{'preparing' if lazy else 'compiling'} the {what}: {len(acceptor.words):,} words")
    rescoring = None if acceptor.closed else _rescoring(model, task, read)
    large = len(acceptor.words) >= _WORDS_WORTH_LOOKING_UP
    lexicon = pronounce_grammar(
        with_stored_guesses(language, STORED_GUESSES) if large else language, acceptor
    )
    if acceptor.closed and (guessed := guessed_words(language, lexicon)):
        report(f"pronounced by G2P (`nevisa grammar info` shows how): {_listed(guessed)}")
    # Learned pauses double the word boundaries, of which a syntax has thousands.
    diction = Diction(model.acoustic.diction.variants) if syntax else model.acoustic.diction
    sounds, rivals = _sounds(model)._replace(diction=diction), read.rivals() if acceptor.closed else None
    if lazy:
        asides = rivals.asides if rivals and rivals.phones() <= set(sounds.hmms.phones) else {}
        graph = lazy_graph(sounds, *between_asides(acceptor, lexicon, asides))
    else:
        from nevisa_fst.graph.compiler import compiler_for

        graph = compiler_for(*sounds).decoding_graph(acceptor, lexicon, lambda step: tell(f"  {step}"))
    matcher = grammar.matcher if acceptor.closed else None
    return replace(graph, matcher=matcher, rivals=rivals, rescoring=rescoring), files


def _rescoring(model: Model, task: Task, read: ReadTask) -> Rescoring | None:
    grammar, normalize = read.grammar, read.language.normalize
    own = read_model(task.rescore) if task.rescore else grammar.whole
    # It is handed over from a list, so that nothing here keeps it in memory.
    larger = list(filter(None, [own or (None if task.grammar else model.rescoring_mixture())]))
    if not larger:
        return None
    return Rescoring.of_grammar(
        grammar, rescoring_with_hot_words(larger.pop(), task.hot_words, normalize), normalize
    )


def compile_transcript(model: Model, language: Language, words: Sequence[str]) -> Graph:
    """The graph that aligns one utterance with its normalised words."""
    grammar = phrase_acceptor([words])
    return alignment_graph(_sounds(model), grammar, pronounce_grammar(language, grammar))


def with_task_hot_words(model: Model, task: Task, graph: Graph) -> Graph:
    """`graph` is the lazily composed one of the task without its hot words."""
    if graph.factors is None or not (task.grammar is None or _is_plain_arpa(task)):
        raise NevisaError(_NO_HOT_WORDS)
    language = with_user_lexicon(model.language.with_lexicon(dict(task.marked)), task.lexicon)
    lexicon = spelled_as_said(_pronounced_hot_words(task.hot_words, language))
    return with_hot_phrases(graph, graph.factors, _sounds(model), task.hot_words, lexicon)


def _sounds(model: Model) -> Sounds:
    return Sounds(model.acoustic.hmms, model.decoding.graph, model.acoustic.diction)


def has_pynini() -> bool:
    return importlib.util.find_spec("pynini") is not None


def require_pynini() -> None:
    if not has_pynini():
        raise PyniniError


def pronounce_grammar(language: Language, grammar: WordAcceptor) -> Lexicon:
    """A closed grammar must be pronounced in full. An n-gram model can spare some words."""
    words = [word for word in grammar.words if word != GARBAGE]
    lexicon = language.pronounce(words)
    if missing := [word for word in words if word not in lexicon]:
        if grammar.closed:
            place = grammar.places[missing[0]]
            lack = "the model's letters cannot spell" if language.separator else "no pronunciation for"
            raise FormatError(f"{place}: {lack} {_listed(missing)}; add it to a lexicon (--lexicon)")
        log.warning("left out for want of a pronunciation: %s", _listed(missing))
    return lexicon if grammar.closed else spelled_as_said(lexicon)


def guessed_words(language: Language, lexicon: Lexicon) -> list[str]:
    return [word for word in lexicon if word not in language.lexicon and not language.lists(word)]


def _listed(words: list[str]) -> str:
    more = len(words) - _WORDS_LISTED
    return ", ".join(words[:_WORDS_LISTED]) + (f" and {more:,} more" if more > 0 else "")
