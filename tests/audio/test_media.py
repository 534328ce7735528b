import sys
from fractions import Fraction

import av
import numpy as np
import pytest

from nevisa_fst import AudioError
from nevisa_fst.audio import read_audio, stated_seconds, stream_audio
from nevisa_fst.audio.faults import CUT_OFF


def write(path, codec, rate=16000, layout="mono", seconds=3, late=0.0, video=False, **options):
    """Silence with a tone in its last second. The sound track begins `late` seconds after the picture."""
    time = np.arange(seconds * rate) / rate
    samples = (0.5 * np.sin(2 * np.pi * 440 * time) * (time >= seconds - 1)).astype(np.float32)
    with av.open(str(path), "w", options=options) as file:
        sound = codec and file.add_stream(codec, rate=rate, layout=layout, bit_rate=32000)
        if video:
            picture = file.add_stream("mpeg4", rate=5, width=32, height=32)
            for _ in range(5 * seconds):
                file.mux(picture.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
            file.mux(picture.encode())
        if sound:
            frame = av.AudioFrame.from_ndarray(np.tile(samples, (sound.channels, 1)), "fltp", layout)
            frame.rate, frame.pts, frame.time_base = rate, round(late * rate), Fraction(1, rate)
            file.mux([*sound.encode(frame), *sound.encode()])
    return path


@pytest.mark.parametrize(
    ("name", "codec", "settings"),
    [
        ("memo.m4a", "aac", {"seconds": 22}),
        ("memo.m4a", "alac", {"layout": "stereo"}),
        ("film.mp4", "aac", {"video": True, "layout": "stereo", "rate": 44100}),
        ("film.mkv", "flac", {"video": True, "late": 1.5}),
        ("film.ts", "aac", {"video": True}),
        ("film.avi", "pcm_s16le", {"video": True}),
        ("note.webm", "libopus", {"rate": 48000}),
        ("note.aac", "aac", {}),
        ("note.oga", "flac", {}),
        ("note.wv", "wavpack", {}),
    ],
)
def test_the_sound_is_read_in_blocks_and_keeps_its_time(tmp_path, name, codec, settings):
    path, seconds = (
        write(tmp_path / name, codec, **settings),
        settings.get("seconds", 3) + settings.get("late", 0),
    )
    audio, blocks = read_audio(path), list(stream_audio(path))
    assert np.argmax(audio.samples > 0.25) / audio.rate == pytest.approx(seconds - 1, abs=0.07)
    assert audio.cut(seconds - 0.8, seconds - 0.2).samples.std() == pytest.approx(0.5 / 2**0.5, rel=0.1)
    assert max(block.seconds for block in blocks) < 11
    np.testing.assert_array_equal(np.concatenate([block.samples for block in blocks]), audio.samples)
    assert name in ("note.aac", "note.wv") or stated_seconds(path) == pytest.approx(seconds, abs=0.3)


@pytest.mark.parametrize(("name", "options"), [("a.m4a", {"movflags": "faststart"}), ("a.mkv", {})])
def test_a_file_that_is_cut_off_gives_what_it_holds(tmp_path, name, options):
    path = write(tmp_path / name, "aac", seconds=8, **options)
    assert read_audio(path).warnings == ()
    path.write_bytes(path.read_bytes()[:-3000])
    audio = read_audio(path)
    assert (audio.seconds, audio.warnings) == (pytest.approx(7.4, abs=0.4), (CUT_OFF,))


def test_a_file_that_has_lost_its_index_is_refused(tmp_path):
    path = write(tmp_path / "a.m4a", "aac", seconds=8)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(AudioError, match=r"a.m4a: .*cut off"):
        read_audio(path)


def test_a_silent_film_and_a_playlist_are_refused(tmp_path):
    with pytest.raises(AudioError, match="no sound track"):
        read_audio(write(tmp_path / "film.mp4", None, video=True))
    write(tmp_path / "memo.m4a", "aac")
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile memo.m4a\n")
    with pytest.raises(AudioError, match="not an audio file"):
        read_audio(tmp_path / "list.mp4")


def test_without_pyav_the_message_names_it(tmp_path, monkeypatch):
    path = write(tmp_path / "memo.m4a", "aac")
    monkeypatch.setitem(sys.modules, "av", None)
    assert stated_seconds(path) is None
    with pytest.raises(AudioError, match=r"memo.m4a: .*pip install av"):
        list(stream_audio(path))
