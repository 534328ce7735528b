"""The recognizer: one model and one graph, for any number of utterances and threads."""

import copy
import threading
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from nevisa_fst.alignment import Alignment
from nevisa_fst.audio import Audio
from nevisa_fst.audio.faults import audio_warnings
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.grammar import Lists
from nevisa_fst.grammar.phrases import spoken_words
from nevisa_fst.grammar.rivals import grammar_rivals
from nevisa_fst.graph import Graph
from nevisa_fst.languages import with_user_lexicon
from nevisa_fst.model import Model
from nevisa_fst.recognizer.arguments import File, as_audio, as_path, check_nbest, grammar_source, tuned
from nevisa_fst.recognizer.cache import cached_graph, load_graph, searched_graph
from nevisa_fst.recognizer.channels import transcribe_channels
from nevisa_fst.recognizer.compiling import Task, compile_transcript, has_pynini, require_pynini
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.recognizer.hot_words import HotWordSource
from nevisa_fst.recognizer.recordings import transcribe_file
from nevisa_fst.recognizer.result import Result
from nevisa_fst.recognizer.stream import Stream
from nevisa_fst.recognizer.syntax import SyntaxUse


class Recognizer:
    """Turns recordings into words and slots.

    With no arguments it takes Persian dictation. A graph is compiled on first use and then cached.

    Args:
        model: `fa-large`, `fa-medium` or a folder that `nevisa train` wrote. By default it is that of
            `$NEVISA_MODEL`, or else the embedded `fa`. A model's encoder is downloaded when it is first used.
        profile: A folder that `adapt` wrote for this model.
        grammar: What may be said: a file, the name of a grammar in the package, or a list of phrases.
        rule: The rule of a JSGF grammar that is a sentence, in place of all its public rules.
        lists: Phrases for rules of a JSGF grammar, by the rule's name. A dict gives each phrase a value.
        graph: A folder that `nevisa compile` wrote, in place of `grammar`.
        hot_words: Names and short phrases to make likelier in dictation or under an n-gram model: a file,
            or a list of up to 1,000. A pair, or a dict, gives a phrase its boost, a factor from 1 to 1,000.
        syntax: A .gpsg file, or `persian`, whose sentences dictation or an n-gram model is to prefer.
        syntax_stage: Where it is applied: to the `lattice`, to the `nbest` list, or in the `graph`.
        syntax_penalty: What another sentence pays. By default it wins only for want of a grammatical one.
        lexicon: A file of pronunciations that come before the model's own.
        rescore: An ARPA file to rescore an n-gram grammar with, or `False` for dictation without rescoring.
        reject_below: Under a grammar, a sentence of less confidence is rejected. 0 forces the nearest one.
        lm_weight, insertion_penalty, beam, max_active: In place of the values that the model carries.

    Raises:
        NevisaError: A file is missing or malformed, or the graph is another model's.
    """

    def __init__(
        self,
        model: File | None = None,
        *,
        profile: File | None = None,
        grammar: File | Iterable[str] | None = None,
        rule: str | None = None,
        lists: Lists | None = None,
        graph: File | None = None,
        hot_words: HotWordSource | None = None,
        syntax: File | None = None,
        syntax_stage: str = "lattice",
        syntax_penalty: float | None = None,
        lexicon: File | None = None,
        rescore: File | bool = True,
        reject_below: float | None = None,
        lm_weight: float | None = None,
        insertion_penalty: float | None = None,
        beam: float | None = None,
        max_active: int | None = None,
    ) -> None:
        loaded, self._lexicon = Model.load(as_path(model)), as_path(lexicon)
        if profile is not None:
            from nevisa_fst.adaptation.profile import with_profile

            loaded = with_profile(loaded, Path(profile))
        search = {"lm_weight": lm_weight, "insertion_penalty": insertion_penalty, "beam": beam}
        self._model = tuned(loaded, reject_below, **search, max_active=max_active)
        self._language = with_user_lexicon(loaded.language, self._lexicon)
        self._rescoring = rescore is not False
        larger = None if isinstance(rescore, bool) else Path(rescore)
        task = Task(grammar_source(grammar), rule, lists, self._lexicon, larger).boosting(
            hot_words, self._language
        )
        self._syntax = SyntaxUse.of(as_path(syntax), syntax_stage, syntax_penalty)
        self._choose(self._syntax.composed_into(task), graph)

    def with_grammar(
        self,
        grammar: File | Iterable[str] | None = None,
        *,
        rule: str | None = None,
        lists: Lists | None = None,
        graph: File | None = None,
        hot_words: HotWordSource | None = None,
        reject_below: float | None = None,
    ) -> "Recognizer":
        """A recognizer that shares this one's model and settings. With no grammar it takes dictation.

        Keep one for each turn of a dialogue: switching is then only a choice of which to call.
        Hot words and a syntax belong to the grammar, and are not carried over.
        """
        other = copy.copy(self)
        other._syntax, other._model = SyntaxUse(), tuned(self._model, reject_below)
        task = Task(grammar_source(grammar), rule, lists, None if graph else self._lexicon)
        other._choose(task.boosting(hot_words, self._language), graph)
        return other

    def transcribe(
        self,
        audio: File | ArrayLike | Audio,
        sample_rate: int | None = None,
        *,
        nbest: int = 0,
        lattice: bool = False,
        each_channel: bool = False,
    ) -> Result:
        """Recognize a file, or samples shaped (frames,) or (frames, channels) at `sample_rate`.

        A file of more than 65 s is read in blocks and cut at its pauses, into the result's `utterances`.

        Args:
            nbest: Give up to this many distinct sentences as `alternatives`.
            lattice: Give the word lattice too.
            each_channel: Recognize the channels apart, into `utterances` that are in the order of time.

        Raises:
            AudioError: The file is missing, empty, unreadable or not audio.
        """
        check_nbest(nbest)
        decoding = self._model.decoding

        def decode(utterance: Audio) -> Result:
            analysis, result = self._model.acoustic.analyse(utterance), Result()
            if analysis.speech.any():
                result = self._own_decoder().decode(
                    analysis, reject_below=decoding.reject_below, nbest=nbest, lattice=lattice
                )
            return replace(result, seconds=utterance.seconds, warnings=audio_warnings(utterance))

        if each_channel:
            return transcribe_channels(audio, sample_rate, decode)
        if not isinstance(audio, str | PathLike):
            return decode(as_audio(audio, sample_rate))
        closed = self._decoder is not None and self._decoder.graph.closed  # Only dictation may have none yet.
        weight = (decoding.grammar if closed else decoding.ngram).lm_weight
        return transcribe_file(Path(audio), decode, closed=closed, lm_weight=weight, nbest=nbest)

    def stream(
        self,
        sample_rate: int = 16000,
        *,
        pause_seconds: float | None = None,
        longest_seconds: float = 20.0,
        nbest: int = 0,
        reject_below: float | None = None,
    ) -> Stream:
        """Begin recognizing audio as it comes. Each stream is for one thread at a time.

        Args:
            pause_seconds: An utterance ends after so long a pause. `math.inf` leaves that to `finish`.
                By default it is 0.7 s; 2 s while a grammar needs more words, and 0.25 s once it has them all.
            longest_seconds: A longer one is cut where it is quietest. At most 120.
            nbest: As for `transcribe`.
            reject_below: In place of the recognizer's own.
        """
        check_nbest(nbest)
        self._model.prepare()
        threshold = tuned(self._model, reject_below).decoding.reject_below
        return Stream(self._own_decoder(), sample_rate, pause_seconds, longest_seconds, nbest, threshold)

    @property
    def graph(self) -> Graph:
        """Its graph, compiled in full if pynini is there. Once saved, it can be given to `with_grammar`."""
        graph = self._own_decoder().graph
        is_own = graph.factors and not self._precompiled and has_pynini()
        return cached_graph(self._model, self._task) if is_own else graph

    @property
    def reject_below(self) -> float:
        return self._model.decoding.reject_below

    def prepare(self) -> None:
        """Load or fetch any encoder, and load or compile the graph. Otherwise the first speech waits."""
        self._model.prepare()
        self._own_decoder()

    def parse(self, text: str) -> dict[str, Any] | None:
        """The slots of a typed sentence, or `None` if the grammar does not allow it."""
        if self._decoder is None or self._decoder.graph.matcher is None:
            raise NevisaError("an n-gram model has no slots; give the recognizer a grammar")
        graph, words = self._decoder.graph, spoken_words(text, self._language.normalize)
        return self._decoder.graph.matcher.match_between(
            words, graph.rivals.asides if graph.rivals else ()
        ).slots

    def align(self, audio: File | ArrayLike | Audio, text: str, sample_rate: int | None = None) -> Result:
        """Find when each word of `text` is said in one utterance. The words come back normalised.

        Raises:
            AudioError: As for `transcribe`, or the audio cannot hold the text.
        """
        words = spoken_words(text, self._language.normalize)
        graph = compile_transcript(self._model, self._language, words)
        utterance = as_audio(audio, sample_rate)
        result = self._decoder_for(graph).decode(self._model.acoustic.analyse(utterance))
        if words and not result.words:
            raise AudioError("the audio is silent, or too short for the text")
        return replace(result, warnings=audio_warnings(utterance))

    def align_recording(
        self, audio: File | ArrayLike | Audio, text: str, sample_rate: int | None = None
    ) -> Alignment:
        """Match a recording of any length with a text that may have more in it, or less.

        A file is read in blocks. Nothing is forced: what does not fit is marked on both sides.

        Raises:
            AudioError: As for `transcribe`.
        """
        from nevisa_fst.alignment.aligner import Aligner

        source = Path(audio) if isinstance(audio, str | PathLike) else as_audio(audio, sample_rate)
        return Aligner(replace(self._model, language=self._language)).align(source, text)

    def adapt(
        self,
        corpus: File,
        profile: File,
        methods: str | Iterable[str] = (),
        *,
        transcripts: bool = True,
        clean: File | None = None,
    ) -> tuple[str, ...]:
        """Adapt the model to a corpus, write the profile, and return the methods that made it.

        This recognizer stays as it is. Its grammar serves the first pass and the choice of a method.

        Args:
            methods: Such as `"vtln+mllr"`. By default the best on a held-back third; none if none helps.
            transcripts: `False` ignores them. A recording without one is recognized in a first pass.
            clean: A corpus of the same speech without the distortion, for the method `mapping`.
        """
        require_pynini()
        from nevisa_fst.recognizer.adapting import Adapter, write_profile

        adapter = Adapter(replace(self._model, language=self._language), self._own_decoder)
        names = [methods] if isinstance(methods, str) else methods
        return write_profile(
            adapter, Path(corpus), Path(profile), names, as_path(clean), transcripts=transcripts
        )

    def _choose(self, task: Task, graph: File | None) -> None:
        self._task, self._compiling = task, threading.Lock()
        self._decoder: Decoder | None = None
        self._precompiled = graph is not None
        if graph is not None:
            if task.hot_words:
                raise NevisaError("a compiled graph cannot take hot words; give them to `nevisa compile`")
            if task != Task():
                raise NevisaError(
                    "a compiled graph already holds its grammar, lexicon and any syntax in it; give it alone"
                )
            self._decoder = self._task_decoder(load_graph(self._model, Path(graph)))
        elif task != Task(lexicon=task.lexicon):
            self._own_decoder()

    def _own_decoder(self) -> Decoder:
        """Dictation's graph takes a while to compile, so that waits until there is speech to decode."""
        with self._compiling:
            self._decoder = self._decoder or self._task_decoder(searched_graph(self._model, self._task))
            return self._decoder

    def _task_decoder(self, graph: Graph) -> Decoder:
        if graph.matcher and not graph.rivals:
            graph = replace(graph, rivals=grammar_rivals(self._language, graph.words))
        decoder = self._decoder_for(graph)
        prefer = self._syntax.preference(self._language, graph, decoder.settings.lattice_beam)
        return replace(decoder, prefer=prefer)

    def _decoder_for(self, graph: Graph) -> Decoder:
        settings = self._model.decoding.grammar if graph.closed else self._model.decoding.ngram
        return Decoder(self._model, graph if self._rescoring else replace(graph, rescoring=None), settings)
