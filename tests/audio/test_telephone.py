"""Audio as telephones and exchanges save it, written by other encoders than those that read it.

SoX made the files in `telephone/` from the demo's synthetic `lights.flac`, at 8 kHz. The AMR file has
0.5 s of silence before the speech and 1 s after it, most of which its encoder left out.
"""

from pathlib import Path

import av
import numpy as np
import pytest

from nevisa_fst import AudioError, Recognizer
from nevisa_fst.audio import decode_audio, read_audio, stated_seconds
from tests.audio.wav_files import wav, without_length

DEMO, SAVED = Path(__file__).parents[2] / "demo", Path(__file__).with_name("telephone")
SPEECH, TEXT = read_audio(DEMO / "synthetic/lights.flac"), "چراغ آشپزخانه را روشن کنید"


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer(grammar=DEMO / "phrases.txt", reject_below=0)


def encode(path, container, codec, rate):
    samples = (30000 * SPEECH.resampled(rate).samples).astype(np.int16)
    with av.open(str(path), "w", format=container) as file:
        track = file.add_stream(codec, rate=rate, layout="mono", bit_rate=32000)
        frame = av.AudioFrame.from_ndarray(samples[None], "s16", "mono")
        frame.rate, frame.pts = rate, 0
        file.mux([*track.encode(frame), *track.encode()])
    return path


def likeness(audio, delay=0.0):
    """The correlation of its loudness with the original's, which a vocoder keeps too."""
    heard, said = (it.resampled(8000).samples for it in (audio.cut(delay, None), SPEECH))
    count = min(len(heard), len(said)) // 400
    return np.corrcoef([it[: 400 * count].reshape(count, -1).std(axis=1) for it in (heard, said)])[0, 1]


@pytest.mark.parametrize(
    ("name", "container", "codec", "rate"),
    [
        ("a.ulaw", "mulaw", "pcm_mulaw", 8000),
        ("a.PCMU", "mulaw", "pcm_mulaw", 8000),
        ("a.alaw", "alaw", "pcm_alaw", 8000),
        ("a.g722", "g722", "g722", 16000),
        ("a.sln", "s16le", "pcm_s16le", 8000),
        ("a.sln16", "s16le", "pcm_s16le", 16000),
        ("a.sln44", "s16le", "pcm_s16le", 44100),
        ("header.ulaw", "wav", "pcm_s16le", 16000),
        ("g722.wav", "wav", "g722", 16000),
        ("g726.wav", "wav", "g726", 8000),
        ("g722.au", "au", "g722", 16000),
        ("ima4.caf", "caf", "adpcm_ima_qt", 16000),
    ],
)
def test_a_telephone_format_gives_the_sentence(recognizer, tmp_path, name, container, codec, rate):
    path = encode(tmp_path / name, container, codec, rate)
    audio = read_audio(path)
    assert (audio.rate, audio.seconds, audio.warnings) == (rate, pytest.approx(SPEECH.seconds, abs=0.05), ())
    assert likeness(audio) > 0.97 and recognizer.transcribe(path).text == TEXT
    assert name[:2] != "a." or stated_seconds(path) == pytest.approx(audio.seconds, abs=0.001)


def test_g722_in_a_wav_may_be_cut_or_state_no_length(tmp_path):
    data = encode(tmp_path / "a.wav", "wav", "g722", 16000).read_bytes()
    piped, cut = decode_audio(without_length(data), "piped"), decode_audio(data[:-4000], "cut")
    assert [piped.seconds, cut.seconds + 0.5] == pytest.approx([SPEECH.seconds] * 2, abs=0.01)
    assert not piped.warnings and "cut off" in cut.warnings[0]


def test_gsm_is_read_and_other_bytes_of_that_name_are_not(recognizer, tmp_path):
    assert likeness(read_audio(SAVED / "lights.gsm")) > 0.95
    assert recognizer.transcribe(SAVED / "lights.gsm").text == TEXT
    (path := tmp_path / "a.gsm").write_bytes(wav(SPEECH.samples, 8000)[44:])
    with pytest.raises(AudioError, match=r"a.gsm: .*not the GSM"):
        read_audio(path)


def test_the_pauses_that_amr_leaves_out_keep_their_length(recognizer, tmp_path):
    with av.open(str(SAVED / "lights.amr")) as source, av.open(str(tmp_path / "a.3gp"), "w") as copy:
        track = copy.add_stream_from_template(source.streams[0], opaque=True)
        packets = [packet for packet in source.demux() if packet.size]
        assert sum(packet.size == 1 for packet in packets) > 20
        for packet in packets:
            packet.stream = track
            copy.mux(packet)
    for path in (SAVED / "lights.amr", tmp_path / "a.3gp"):
        audio = read_audio(path)
        assert (audio.seconds, audio.warnings) == (pytest.approx(SPEECH.seconds + 1.5, abs=0.03), ())
        assert likeness(audio, 0.5) > 0.9 and recognizer.transcribe(path).text == TEXT
