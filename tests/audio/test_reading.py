import io

import numpy as np
import pytest
import soundfile

from nevisa_fst.audio import Audio, decode_audio, read_audio, stream_audio
from nevisa_fst.audio.faults import CUT_OFF, DAMAGED
from nevisa_fst.audio.signatures import may_be_audio
from nevisa_fst.errors import AudioError


def tone(rate, seconds=1.0):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(round(rate * seconds)) / rate)


@pytest.mark.parametrize("rate", [8000, 22050, 96000])
@pytest.mark.parametrize(
    ("container", "encoding"),
    [
        *(
            ("WAV", name)
            for name in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
        ),
        ("FLAC", "PCM_24"),
        ("AIFF", "PCM_16"),
        ("NIST", "PCM_16"),
        ("OGG", "VORBIS"),
    ],
)
def test_any_rate_and_sample_format_gives_the_same_signal(tmp_path, rate, container, encoding):
    path = tmp_path / "صدای من.raw"  # The name says nothing true.
    soundfile.write(path, tone(rate), rate, encoding, format=container)
    samples = read_audio(path).resampled(16000).samples
    assert np.abs(samples - tone(16000))[500:-500].max() < 0.04


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (1, -1, 1, 0, 0, -1)])
def test_channels_never_cancel(gains):
    mixed = Audio.from_array(np.outer(tone(8000), gains), 8000).samples
    assert abs(np.corrcoef(mixed, tone(8000))[0, 1]) > 0.999
    assert np.abs(mixed).max() == pytest.approx(0.5 * np.abs(gains).mean(), abs=0.01)


def test_a_channel_of_hiss_is_left_out_and_a_quiet_speaker_is_not():
    rng, said = np.random.default_rng(0), np.concatenate([np.zeros(8000), tone(8000), np.zeros(32000)])
    hiss, reply = rng.normal(0.1, 0.01, len(said)), 0.05 * np.roll(said, 16000)
    assert Audio.from_array(np.column_stack([hiss, said]), 8000).samples == pytest.approx(said / 2, abs=1e-6)
    call = np.column_stack([reply + rng.normal(0, 1e-3, len(said)), said])
    assert Audio.from_array(call, 8000).samples == pytest.approx(call.mean(axis=1), abs=1e-6)


def test_the_mix_keeps_its_sign_from_block_to_block(tmp_path, monkeypatch):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 4000)
    balance = np.linspace(0.4, 0.9, 24000)
    channels = tone(8000, 3)[:, None] * np.column_stack([1 - balance, -balance])
    soundfile.write(path := tmp_path / "a.wav", channels, 8000)
    assert read_audio(path).samples == pytest.approx(tone(8000, 3) / 2, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "scale", "zero"), [(np.int16, 2**15, 0), (np.int32, 2**31, 0), (np.uint8, 128, 128)]
)
def test_integer_samples_are_scaled(kind, scale, zero):
    samples = Audio.from_array((tone(8000) * scale + zero).astype(kind), 8000).samples
    assert samples == pytest.approx(tone(8000), abs=0.01)


@pytest.mark.parametrize(
    ("container", "encoding"),
    [
        (name, None)
        for name in ("WAV", "FLAC", "MP3", "OGG", "AIFF", "AU", "W64", "RF64", "NIST", "VOC", "CAF")
    ]
    + [("OGG", "OPUS")],
)
def test_a_cut_off_file_gives_its_beginning_with_a_warning(tmp_path, container, encoding):
    path = tmp_path / "clip"
    noise = np.random.default_rng(0).normal(0, 0.1, 64000)
    soundfile.write(path, noise, 16000, encoding, format=container)
    data, whole = path.read_bytes(), read_audio(path)
    assert (whole.seconds, whole.warnings) == (pytest.approx(4, abs=0.1), ())
    for share in (0.6, 0.95):
        path.write_bytes(data[: round(share * len(data))])
        cut = read_audio(path)
        # An Ogg page holds a second, so this needs the whole packets of the last one.
        assert (cut.seconds, cut.warnings) == (pytest.approx(4 * share, abs=0.35), (CUT_OFF,))
        kept = len(cut.samples) - 1200
        np.testing.assert_allclose(cut.samples[:kept], whole.samples[:kept], atol=1e-3)
    path.write_bytes(data[:20])
    with pytest.raises(AudioError, match="clip: "):
        read_audio(path)


@pytest.mark.parametrize(("container", "encoding"), [("FLAC", None), ("OGG", "VORBIS"), ("OGG", "OPUS")])
def test_damage_that_a_checksum_shows_is_told(monkeypatch, container, encoding):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 5000)
    noise = np.random.default_rng(0).normal(0, 0.1, 64000)
    data = bytearray(encoded(noise, 16000, container, encoding))
    data[len(data) // 2 : len(data) // 2 + 300] = bytes(300)
    audio = decode_audio(bytes(data), "damaged")
    assert audio.warnings == (DAMAGED,)
    if container == "FLAC":  # The second decoder takes over where the first stopped, and keeps the time.
        assert np.mean(abs(audio.samples - noise) < 1e-4) > 0.85


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (None, "no such file"),
        (b"", "is empty"),
        (b"plain text, and no sound at all\n" * 20, "not an audio file"),
        (b"\xff\xff\x02\0" + bytes(8000), "bare samples need a header"),
        (b"\0\0\0\x20ftypM4A " + bytes(100), "damaged|no sound track"),
    ],
)
def test_what_is_not_audio_is_named(tmp_path, contents, message):
    path = tmp_path / "bad.wav"
    if contents is not None:
        path.write_bytes(contents)
    with pytest.raises(AudioError, match=f"bad.wav: .*{message}"):
        read_audio(path)


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        ([], 8000, "no samples"),
        ([0.0] * 4000 + [np.nan], 8000, "NaN or infinite samples, the first at 0.50 s"),
        (np.array([0, np.inf], np.float16), 8000, "NaN or infinite"),
        ([0.0, -1e300], 8000, "impossibly large"),
        (np.zeros((2, 8000)), 8000, "transpose"),
        (np.zeros((1, 160)), 8000, "transpose"),
        *(
            (np.zeros(100), rate, "sample rate must be")
            for rate in (384_001, 8000.5, np.nan, "8000", 10**400)
        ),
        (b"RIFF", 8000, "expected numbers"),
        (np.zeros(100), 16, "sample rate must be"),
    ],
)
def test_impossible_samples_are_refused(samples, rate, message):
    with pytest.raises(AudioError, match=message):
        Audio.from_array(samples, rate)


def encoded(samples, rate, container, encoding=None):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, encoding, format=container)
    return buffer.getvalue()


def test_a_flac_that_states_no_length_is_read():
    data = bytearray(encoded(tone(8000), 8000, "FLAC"))
    data[22:26] = bytes(4)
    assert decode_audio(bytes(data), "piped").samples == pytest.approx(tone(8000), abs=1e-3)


@pytest.mark.parametrize("encoding", ["VORBIS", "OPUS"])
def test_an_ogg_whose_recorder_was_stopped_is_read(encoding):
    data = encoded(np.random.default_rng(0).normal(0, 0.1, 64000), 16000, "OGG", encoding)
    assert 2 < decode_audio(data[: data.rindex(b"OggS")], "note").seconds < 4


@pytest.mark.parametrize("encoding", ["VORBIS", "OPUS"])
def test_what_is_joined_to_a_stopped_ogg_is_read(encoding):
    data = encoded(np.random.default_rng(0).normal(0, 0.1, 64000), 16000, "OGG", encoding)
    stopped, later = data[: data.rindex(b"OggS")], encoded(tone(16000, 3), 16000, "OGG", encoding)
    assert decode_audio(stopped + later, "notes").seconds == pytest.approx(
        decode_audio(stopped, "note").seconds + 3
    )


@pytest.mark.parametrize("tags", [1, 2])
@pytest.mark.parametrize("container", ["WAV", "FLAC"])
def test_an_id3_tag_does_not_make_a_file_an_mp3(container, tags):
    """Its samples hold two MP3 frames, as any long file's may by chance. FLAC keeps noise verbatim."""
    noise = bytearray(np.random.default_rng(0).bytes(16000))
    noise[1000:1004] = noise[1384:1388] = b"\xff\xfb\x94\0"
    samples = np.frombuffer(noise, ">i2" if container == "FLAC" else "<i2").astype(np.int16)
    data = b"ID3\4\0\0\0\0\0\x20".ljust(42, b"\0") * tags + encoded(samples, 8000, container)
    assert noise[1000:1388] in data
    assert may_be_audio(data)
    np.testing.assert_array_equal(decode_audio(data, "tagged").samples, samples / 32768)


def test_a_late_nan_is_found_with_its_time(tmp_path, monkeypatch):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 4000)
    soundfile.write(path := tmp_path / "a.wav", np.insert(tone(8000, 3), 18000, np.nan), 8000, "FLOAT")
    with pytest.raises(AudioError, match=r"a.wav: holds NaN .* at 2.25 s"):
        read_audio(path)


@pytest.mark.parametrize(("rate", "channels", "frames"), [(1000, 1, 200_000), (8000, 1000, 5000)])
def test_a_block_is_small_at_any_rate_and_with_any_channels(tmp_path, rate, channels, frames):
    soundfile.write(path := tmp_path / "a.wav", np.zeros((frames, channels), np.int16), rate, "PCM_U8")
    blocks = list(stream_audio(path))
    assert sum(len(it.samples) for it in blocks) == frames
    assert all(it.seconds <= 70 and len(it.samples) * channels <= 1 << 22 for it in blocks)


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (22050, 2), (44100, 1), (48000, 2)])
def test_an_mp3_that_does_not_state_its_length_is_read_to_its_end(rate, channels):
    """It begins at a high bit rate, from which its length would be guessed far too short."""
    loud = np.random.default_rng(0).normal(0, 0.2, rate // 2)
    data = encoded(np.outer(np.concatenate([loud, tone(rate, 9.5)]), np.ones(channels)), rate, "MP3")
    bare = b"ID3\4\0\0\0\0\0\4\xff\xfb\x90\0" + data[data.index(data[:2], data.index(b"Xing") + 140) :]
    audio = decode_audio(bare + b"TAG" + b"\xff\xfb\x90" * 41, "bare")
    assert audio.seconds == pytest.approx(10, abs=0.25)
    assert audio.cut(9, 9.5).samples.std() == pytest.approx(0.5 / 2**0.5, rel=0.05)
    assert (audio.warnings, decode_audio(bare[:-7], "bare").warnings) == ((), (CUT_OFF,))


@pytest.mark.parametrize(("container", "encoding"), [("MP3", None), ("OGG", "VORBIS"), ("OGG", "OPUS")])
@pytest.mark.parametrize("second_rate", [16000, 48000])
def test_joined_files_are_read_whole(container, encoding, second_rate):
    first, second = (encoded(tone(rate, 3), rate, container, encoding) for rate in (16000, second_rate))
    assert decode_audio(first + second, "joined").seconds == pytest.approx(6, abs=0.25)


@pytest.mark.parametrize("container", ["WAV", "FLAC", "MP3", "OGG"])
def test_blocks_hold_what_the_whole_file_does(tmp_path, monkeypatch, caplog, container):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 4000)
    soundfile.write(path := tmp_path / "tone", np.outer(tone(8000, 3), (1, -0.5)), 8000, format=container)
    whole = path.read_bytes()
    path.write_bytes(whole * (2 if container in ("MP3", "OGG") else 1))
    blocks = [block.samples for block in stream_audio(path)]
    assert max(map(len, blocks)) == 4000
    np.testing.assert_allclose(np.concatenate(blocks), read_audio(path).samples, atol=1e-6)
    path.write_bytes(whole[: len(whole) * 9 // 10])
    assert list(stream_audio(path)) and f"tone: {CUT_OFF}" in caplog.text
    for contents, cause in ((b"", "empty"), (b"words", "not an audio")):
        path.write_bytes(contents)
        with pytest.raises(AudioError, match=cause):
            list(stream_audio(path))
