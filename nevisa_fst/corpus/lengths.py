"""Finding that a recording is too long before it is in memory: a small compressed file can hold days."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby
from pathlib import Path

from nevisa_fst.audio import Audio, stated_seconds, stream_audio
from nevisa_fst.corpus.records import Recording, Utterance, load_audio
from nevisa_fst.errors import AudioError

LONGEST_SECONDS = 300
"""Training aligns an utterance in one piece."""

TOO_LONG = f"is longer than {LONGEST_SECONDS} s; cut it into segments"


def whole_file(utterance: Utterance) -> Path | None:
    """Its file, unless it is only a stretch or a channel of one, in an archive, or a command's output."""
    whole = Utterance(utterance.id, Recording(utterance.recording.path), utterance.text, utterance.speaker)
    return utterance.recording.path if utterance == whole else None


def is_long_file(utterance: Utterance, seconds: float) -> bool:
    """A header that says so may be wrong, so that much is then read. A pipe is left unread."""
    path = whole_file(utterance)
    if path is None or not path.is_file() or 0 < (stated_seconds(path) or 0) <= seconds:
        return False
    try:
        blocks = stream_audio(path, warn=lambda _: None)
        return any(heard > seconds for heard in accumulate(block.seconds for block in blocks))
    except AudioError:  # Whoever reads it will report that, and any warning.
        return False


def load_short_audio(utterances: Iterable[Utterance]) -> Iterator[tuple[Utterance, Audio | AudioError]]:
    """As `load_audio`, but a file of more than `LONGEST_SECONDS` gives an error."""
    for _, neighbours in groupby(utterances, lambda it: (it.recording, whole_file(it))):
        alike = list(neighbours)
        if is_long_file(alike[0], LONGEST_SECONDS):
            yield from ((it, AudioError(TOO_LONG)) for it in alike)
        else:
            yield from load_audio(alike)
