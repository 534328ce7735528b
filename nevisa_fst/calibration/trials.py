"""Clips under grammars that hold them, nearly hold them or lack them.

A confidence is right for this mix, in which a little over half of the clips are in their grammar.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from nevisa_fst.calibration.clips import Clip, Cuts, Studio, batches
from nevisa_fst.calibration.near_misses import Sentence, with_another_word, with_its_opposite
from nevisa_fst.features import Analysis
from nevisa_fst.grammar import GARBAGE, Matcher, WordAcceptor, ngram_acceptor, phrase_acceptor
from nevisa_fst.grammar.phrases import word_loop
from nevisa_fst.grammar.rivals import grammar_rivals
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.lm import NgramModel
from nevisa_fst.model import Model
from nevisa_fst.recognizer.compiling import pronounce_grammar
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.recognizer.unknown_words import with_unknown_word

Truth = Literal["inside", "outside", "rival", "noise"]

_LIST_SIZES = (5, 60, 400)
_CHOICES, _STRING_LENGTH = 10, 6


class Heard(NamedTuple):
    words: Sentence
    analysis: Analysis


class Trial(NamedTuple):
    kind: str
    decoder: Decoder
    analysis: Analysis
    expected: Sentence
    truth: Truth


@dataclass(frozen=True)
class Examiner:
    model: Model
    studio: Studio

    def trials(self, cuts: Cuts, commands: Sequence[Heard], lm: NgramModel) -> Iterator[Trial]:
        """`commands` are those of `cuts`, as `heard` gives them."""
        noises = [self.heard(self.studio.noise_alone()) for _ in range(len(commands) // 4)]
        yield from self._listed(commands, noises)
        yield from self._near_misses(commands)
        yield from self._words(cuts.words[: 2 * len(commands)], noises)
        yield from self._spotted(commands[: len(commands) // 2], noises)
        dictation = self._decoder(
            with_unknown_word(ngram_acceptor(lm, self.model.language.normalize), self.model)
        )
        yield from (Trial("dictation", dictation, it.analysis, it.words, "inside") for it in commands[::2])

    def heard(self, clip: Clip) -> Heard:
        return Heard(clip.words, self.model.acoustic.analyse(self.studio.recorded(clip).audio))

    def _listed(self, commands: Sequence[Heard], noises: Sequence[Heard]) -> Iterator[Trial]:
        """Lists of several sizes, each of which lacks a fifth of the clips."""
        for size in _LIST_SIZES:
            for start in range(0, len(commands), size):
                group = commands[start : start + size]
                listed = {it.words for it in group[len(group) // 5 :]}
                decoder = self._decoder(phrase_acceptor(sorted(listed)))
                for words, analysis in group:
                    yield Trial(
                        "listed", decoder, analysis, words, "inside" if words in listed else "outside"
                    )
                yield from self._of_noise(decoder, noises, len(group) / 20)

    def _near_misses(self, commands: Sequence[Heard]) -> Iterator[Trial]:
        language, vocabulary = self.model.language, [word for it in commands for word in it.words]
        for start in range(0, len(commands), _LIST_SIZES[1]):
            group = commands[start : start + _LIST_SIZES[1]]
            said = {it.words for it in group}
            near: dict[Truth, list[Sentence | None]] = {
                "outside": [
                    with_another_word(it.words, vocabulary, language, self.studio.rng) for it in group
                ],
                "rival": [with_its_opposite(it.words, language) for it in group],
            }
            for truth, sentences in near.items():
                if listed := sorted({it for it in sentences if it} - said):
                    decoder = self._decoder(phrase_acceptor(listed))
                    for own, sentence in zip(group, sentences, strict=True):
                        if sentence in listed:
                            yield Trial("near", decoder, own.analysis, own.words, truth)

    def _words(self, clips: Sequence[Clip], noises: Sequence[Heard]) -> Iterator[Trial]:
        """Menus of single words, and strings of those words, as digits are."""
        for group in batches(clips, _CHOICES + 2):
            menu = sorted({it.words for it in group[:_CHOICES]})
            loop = self._decoder(word_loop((words, "") for words in menu))
            decoder = self._decoder(phrase_acceptor(menu)) if self.studio.rng.random() < 0.5 else loop
            for clip in group[_CHOICES // 2 :]:
                words, analysis = self.heard(self.studio.in_a_row([clip]))
                yield Trial("word", decoder, analysis, words, "inside" if words in menu else "outside")
            for _ in range(2):
                string = [
                    group[it] for it in self.studio.rng.integers(len(group[:_CHOICES]), size=_STRING_LENGTH)
                ]
                words, analysis = self.heard(self.studio.in_a_row(string))
                yield Trial("string", loop, analysis, words, "inside")
            yield from self._of_noise(decoder, noises, 1)

    def _spotted(self, commands: Sequence[Heard], noises: Sequence[Heard]) -> Iterator[Trial]:
        """Keywords between garbage, which twice as many clips lack as have."""
        for start in range(0, len(commands), _CHOICES):
            keywords = {max(it.words, key=len) for it in commands[start : start + _CHOICES]}
            decoder = self._decoder(phrase_acceptor([(GARBAGE, word, GARBAGE) for word in sorted(keywords)]))
            for words, analysis in commands[max(0, start - _CHOICES) : start + 2 * _CHOICES]:
                if len(said := tuple(word for word in words if word in keywords)) <= 1:
                    yield Trial("keyword", decoder, analysis, said, "inside" if said else "outside")
            yield from self._of_noise(decoder, noises, 3)

    def _of_noise(self, decoder: Decoder, noises: Sequence[Heard], mean: float) -> Iterator[Trial]:
        for at in self.studio.rng.permutation(len(noises))[: self.studio.rng.poisson(mean)]:
            yield Trial("noise", decoder, noises[at].analysis, (), "noise")

    def _decoder(self, grammar: WordAcceptor) -> Decoder:
        model, language = self.model, self.model.language
        compiler = compiler_for(model.acoustic.hmms, model.decoding.graph, model.acoustic.diction)
        graph = compiler.decoding_graph(grammar, pronounce_grammar(language, grammar))
        if not grammar.closed:
            return Decoder(model, graph, model.decoding.ngram)
        graph = replace(graph, matcher=Matcher(grammar), rivals=grammar_rivals(language, grammar.words))
        return Decoder(model, graph, model.decoding.grammar)
