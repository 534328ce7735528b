"""Adapting to a user's recordings: their transcripts or a first pass, and the choice of a method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.adaptation.methods import METHODS, Chain, candidates, chain_of
from nevisa_fst.adaptation.profile import PROFILE_FORMAT, save_profile
from nevisa_fst.adaptation.samples import Sample, aligned, transcript_graph
from nevisa_fst.audio import Audio
from nevisa_fst.audio.faults import audio_warnings
from nevisa_fst.corpus import Corpus, Recording, StrayText, Utterance, is_corpus, load_audio, read_corpus
from nevisa_fst.corpus.folders import transcript_beside
from nevisa_fst.corpus.lengths import is_long_file
from nevisa_fst.corpus.scoring import score
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.lexicon import is_tag
from nevisa_fst.model import Model
from nevisa_fst.progress import log, report, track
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.recognizer.result import Result

MOST_SECONDS = 1800
_HELD_BACK = 3  # One recording in so many.


class Take(NamedTuple):
    id: str
    audio: Audio
    text: str | None = None
    """`None` leaves it to a first pass."""
    clean: Audio | None = None


class _Mark(NamedTuple):
    """How a model did on the held-back recordings. Less is better, and the first field counts first."""

    word_errors: int
    letter_errors: int
    doubt: float


def read_takes(corpus: Path, clean: Path | None = None, *, transcripts: bool = True) -> list[Take]:
    """What cannot be read is reported and left out. `clean` holds the same ids, without the distortion."""
    found, takes, seconds = _corpus_or_recording(corpus), [], 0.0
    too_long = NevisaError(
        f"{corpus}: passes the limit of {MOST_SECONDS // 60} minutes; "
        "adapt to a part of it, or use `nevisa train`"
    )
    if any(is_long_file(utterance, MOST_SECONDS) for utterance in found.utterances):
        raise too_long
    partners = {it.id: it for it in read_corpus(clean).utterances} if clean else {}
    for problem in found.problems:
        log.warning("%s%s", "" if isinstance(problem, StrayText) else "skipped ", problem)
    for utterance, audio in load_audio(track(found.utterances, "reading")):
        pair = next(load_audio([partners[utterance.id]]))[1] if utterance.id in partners else None
        if isinstance(audio, AudioError) or isinstance(pair, AudioError):
            log.warning("skipped %s: %s", utterance.id, audio if isinstance(audio, AudioError) else pair)
            continue
        for warning in audio_warnings(audio):
            log.warning("%s: %s", utterance.id, warning)
        if (seconds := seconds + audio.seconds) > MOST_SECONDS:
            raise too_long
        takes.append(Take(utterance.id, audio, utterance.text or None if transcripts else None, pair))
    return takes


def _corpus_or_recording(path: Path) -> Corpus:
    if is_corpus(path) or not path.is_file():
        return read_corpus(path)
    return Corpus((Utterance(path.stem, Recording(path), transcript_beside(path)),))


@dataclass(frozen=True)
class Adapter:
    model: Model
    decoder: Callable[[], Decoder]
    """Asked for only when a pass is needed, since its graph may take a while to compile."""

    def __post_init__(self) -> None:
        if self.model.language.separator:
            raise NevisaError("an imported model cannot be adapted; try `nevisa import --calibrate`")

    def adapted(self, takes: Sequence[Take], chain: Chain) -> Model:
        return self.run(self._usable(takes), chain, {})

    def chosen(self, takes: Sequence[Take]) -> tuple[Chain, Model]:
        """The methods that do best on recordings that they did not learn from; none, unless they help.

        The winner is not trained again on everything, which would give a model that was never tested.
        """
        takes = self._usable(takes)
        held = takes[_HELD_BACK - 1 :: _HELD_BACK]
        taught = [take for number, take in enumerate(takes, 1) if number % _HELD_BACK]
        if scarce := not held:
            log.warning("too few recordings to hold one back, so only the simplest methods are tried")
        done: dict[Chain, Model] = {}
        marks = {}
        for chain in [(), *candidates(self.model.acoustic, any(it.clean for it in taught), simple=scarce)]:
            try:
                marks[chain] = mark = self._mark(self.run(taught, chain, done), held or taught)
            except NevisaError as error:
                report(f"{'+'.join(chain)}: passed over: {error}")
                continue
            errors = f"{mark.word_errors} word errors, " * any(take.text for take in held or taught)
            report(f"{'+'.join(chain) or 'unadapted'}: {errors}confidence {1 - mark.doubt:.2f}")
        best = min(marks, key=marks.__getitem__)
        return best, done.get(best, self.model)

    def run(self, takes: Sequence[Take], chain: Chain, done: dict[Chain, Model]) -> Model:
        """Each method takes the model that the one before gave. A first pass is made anew for each."""
        if chain and chain not in done:
            model = self.run(takes, chain[:-1], done)
            samples = [sample for take in takes if (sample := self._sample(model, take))]
            done[chain] = replace(model, acoustic=METHODS[chain[-1]](model, samples))
        return done.get(chain, self.model)

    def _usable(self, takes: Iterable[Take]) -> list[Take]:
        usable = []
        for take in takes:
            if not self.model.acoustic.front_end(take.audio).speech.any():
                log.warning("skipped %s: it holds no speech", take.id)
            elif take.text is None:
                usable.append(take)
            elif not (sample := self._sample(self.model, take)):
                log.warning(
                    "skipped %s: a word has no pronunciation; add it to a lexicon (--lexicon)", take.id
                )
            elif not any(aligned(self.model, [sample])):
                log.warning("skipped %s: the audio is too short for the text", take.id)
            else:
                usable.append(take)
        if not usable:
            raise NevisaError("there is no recording to adapt to")
        return usable

    def _sample(self, model: Model, take: Take) -> Sample | None:
        text = self._heard(model, take).text if take.text is None else model.language.normalize(take.text)
        words = [word for word in text.split() if not is_tag(word)]
        graph = transcript_graph(model, words) if words else None
        return Sample(take.id, take.audio, graph, take.clean) if graph else None

    def _heard(self, model: Model, take: Take) -> Result:
        return replace(self.decoder(), model=model).decode(model.acoustic.analyse(take.audio))

    def _mark(self, model: Model, takes: Sequence[Take]) -> _Mark:
        results = [self._heard(model, take) for take in takes]
        doubt = 1 - sum(result.confidence for result in results) / len(results)
        said = {str(number): take.text for number, take in enumerate(takes) if take.text}
        if not said:
            return _Mark(0, 0, doubt)
        heard = {str(number): result.text for number, result in enumerate(results)}
        compared = score(said, heard, model.language.normalize).utterances
        return _Mark(sum(it.errors for it in compared), sum(it.letter_errors for it in compared), doubt)


def write_profile(
    adapter: Adapter,
    corpus: Path,
    profile: Path,
    methods: Iterable[str],
    clean: Path | None,
    *,
    transcripts: bool,
) -> Chain:
    """With no `methods`, they are chosen. They and the folder are checked before any audio is read."""
    chain = chain_of(methods, adapter.model.acoustic)
    PROFILE_FORMAT.check_replaceable(profile)
    takes = read_takes(corpus, clean, transcripts=transcripts)
    chain, adapted = (chain, adapter.adapted(takes, chain)) if chain else adapter.chosen(takes)
    save_profile(profile, adapter.model, adapted.acoustic, chain)
    return chain
