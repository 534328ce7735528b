"""The headers and containers that the project parses itself, against libsndfile on well-formed files."""

import io
from contextlib import suppress
from functools import cache
from itertools import accumulate, cycle, pairwise, takewhile

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from nevisa_fst.audio import decode_audio
from nevisa_fst.audio.faults import CUT_OFF
from nevisa_fst.audio.intake import Intake
from nevisa_fst.errors import AudioError
from tests.audio.wav_files import chunk, wav, with_trailer, without_length

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 2400)

encodings = st.sampled_from(["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"])
containers = st.sampled_from(["WAV", "WAVEX", "RF64"])
lengths = st.sampled_from([0, 240, 0x7FFF0000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF])
chunks = st.lists(
    st.builds(
        chunk, st.sampled_from([b"JUNK", b"FLLR"]), st.sampled_from([b"", b"data\0\0\0\0", bytes(4044)])
    ),
    max_size=2,
).map(b"".join)
sizes = st.lists(st.integers(1, 3000), min_size=1, max_size=4).filter(lambda it: sum(it) > 50)


def samples_of(data):
    return soundfile.read(io.BytesIO(data), dtype="float32")[0]


def streamed(data, sizes):
    intake, cuts = Intake(8000, 800), takewhile(len(data).__gt__, accumulate(cycle(sizes)))
    parts = [intake.take(data[start:end]) for start, end in pairwise([0, *cuts, len(data)])]
    return np.concatenate([*parts, intake.flush()])


@given(encodings, containers, lengths, chunks, sizes)
def test_a_wav_is_read_to_its_end_whatever_length_it_claims(encoding, container, length, before, sizes):
    whole = wav(NOISE, 8000, encoding, container)
    piped = without_length(whole, length, before)
    np.testing.assert_array_equal(decode_audio(piped, "piped").samples, samples_of(whole))
    np.testing.assert_array_equal(streamed(piped, sizes), samples_of(whole))


@given(encodings, st.sampled_from([2399, 2400]), sizes)
@settings(max_examples=30)
def test_what_follows_the_samples_is_not_sound(encoding, count, sizes):
    whole, notes = wav(NOISE[:count], 8000, encoding), chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"x" * 300))
    for data in (with_trailer(whole, notes), whole + notes, whole + b"TAG" + b"x" * 125):
        np.testing.assert_array_equal(decode_audio(data, "tagged").samples, samples_of(whole))
    np.testing.assert_array_equal(streamed(with_trailer(whole, notes), sizes), samples_of(whole))


@given(st.lists(st.tuples(encodings, st.integers(1, 2400)), min_size=2, max_size=4))
@settings(max_examples=30)
def test_joined_wav_files_are_read_in_a_row(parts):
    files = [wav(NOISE[:count], 8000, encoding) for encoding, count in parts]
    expected, intake = np.concatenate(list(map(samples_of, files))), Intake(8000, 800)
    np.testing.assert_array_equal(decode_audio(b"".join(files), "joined").samples, expected)
    np.testing.assert_array_equal(np.concatenate(list(map(intake.take, files))), expected)


def test_more_samples_than_one_header_can_count_are_read(monkeypatch):
    monkeypatch.setattr("nevisa_fst.audio.containers._WAV_PART_BYTES", 1000)
    whole = wav(NOISE, 8000, "PCM_24")
    np.testing.assert_array_equal(decode_audio(without_length(whole), "long").samples, samples_of(whole))


@given(sizes)
@settings(max_examples=20)
def test_chunks_do_not_change_how_channels_are_mixed(sizes):
    burst = NOISE * (np.arange(len(NOISE)) > 1000)
    data = wav(np.column_stack([burst, NOISE[::-1] / 50, -burst]), 8000)
    np.testing.assert_array_equal(mixed := streamed(data, sizes), streamed(data, [len(data)]))
    assert mixed[800:] == pytest.approx(burst[800:] * 2 / 3, abs=1e-4)


@pytest.mark.parametrize(
    ("container", "encoding", "cause"),
    [("MP3", None, "another kind"), ("OGG", "OPUS", "another kind"), ("WAV", "IMA_ADPCM", "compressed")],
)
def test_a_stream_refuses_a_compressed_file(container, encoding, cause):
    with pytest.raises(AudioError, match=cause):
        Intake(8000, 800).take(wav(NOISE, 8000, encoding, container))


@pytest.mark.parametrize("first", [-1, -3585, -1025, 71, 82])
def test_bare_samples_do_not_pass_for_a_file(first):
    samples = np.concatenate([[first, 144], NOISE * 30000]).astype("<i2")
    np.testing.assert_array_equal(streamed(samples.tobytes(), [2000]), samples / 32768)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (wav([0.0], 8000) * 10_001, "10,000 files joined"),
        (b"\xff\xfb" * 200_000, "damaged"),
        (wav([0.0], 2_000_000_000), "sample rate must be"),
    ],
    ids=["parts", "false starts", "rate"],
)
def test_a_container_beyond_the_limits_is_refused(data, cause):
    with pytest.raises(AudioError, match=f"odd: .*{cause}"):
        decode_audio(data, "odd")


def test_the_last_of_joined_files_may_be_cut_off():
    audio = decode_audio(wav(NOISE, 8000) + wav(NOISE, 8000)[:-500], "joined")
    assert (len(audio.samples), audio.warnings) == (2 * len(NOISE) - 250, (CUT_OFF,))


@cache
def sound(container):
    return wav(NOISE, 8000, None, container)


@given(
    st.lists(st.sampled_from(["WAV", "RF64", "MP3", "OGG", "FLAC", "NIST", "CAF"]), min_size=1, max_size=2),
    st.lists(st.tuples(st.integers(0, 120), st.integers(0, 4), st.binary(max_size=4)), max_size=3),
    st.none() | st.integers(0, 5000),
)
@settings(max_examples=300)
def test_a_damaged_file_gives_finite_samples_or_an_audio_error(kinds, edits, end):
    data = bytearray().join(map(sound, kinds))
    for start, length, replacement in edits:
        data[start : start + length] = replacement
    with suppress(AudioError):
        assert np.isfinite(decode_audio(bytes(data[:end]), "damaged").samples).all()
    with suppress(AudioError):
        assert np.isfinite(streamed(bytes(data[:end]), [1000])).all()
