import tracemalloc

import numpy as np
import pytest
import soundfile

from nevisa_fst import NevisaError
from nevisa_fst.corpus import Recording, Utterance
from nevisa_fst.corpus.lengths import is_long_file, load_short_audio
from nevisa_fst.recognizer.adapting import read_takes


def silence(path, seconds):
    soundfile.write(path, np.zeros(1000 * seconds, np.int16), 1000)
    return path


@pytest.mark.parametrize("stated", [0, 10_000, 10**9])
def test_the_sound_decides_and_not_the_header(tmp_path, stated):
    data = (path := silence(tmp_path / "a.flac", 10)).read_bytes()
    path.write_bytes(data[:22] + stated.to_bytes(4) + data[26:])
    assert not is_long_file(Utterance("a", Recording(path)), 10)
    assert is_long_file(Utterance("a", Recording(path)), 9)


def test_only_a_whole_long_file_is_refused(tmp_path):
    long, short = (Recording(silence(tmp_path / f"{seconds}.flac", seconds)) for seconds in (301, 300))
    utterances = [Utterance("a", long), Utterance("b", long, start=1, end=3), Utterance("c", short)]
    refused, cut, whole = (audio for _, audio in load_short_audio(utterances))
    assert ("longer than 300 s" in str(refused), cut.seconds, whole.seconds) == (True, 2, 300)


def test_hours_to_adapt_to_are_refused_without_being_held(tmp_path):
    path = silence(tmp_path / "a.flac", 10_000)
    tracemalloc.start()
    try:
        with pytest.raises(NevisaError, match="limit of 30 minutes"):
            read_takes(path)
        assert tracemalloc.get_traced_memory()[1] < 4_000_000  # A tenth of its samples.
    finally:
        tracemalloc.stop()
