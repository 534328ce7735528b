"""Calls with a speaker in each channel, made of the demo's clips at known times."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
import srt
from praatio import textgrid

from nevisa_fst import AudioError, Recognizer
from nevisa_fst.audio import Audio, read_audio
from tests.audio.wav_files import wav

DEMO = Path(__file__).parents[2] / "demo"
RATE = 8000
TEXTS = {
    "lights": "چراغ آشپزخانه را روشن کنید",
    "weather": "هوای تهران امروز چطور است",
    "thermostat": "دمای اتاق را روی بیست و دو درجه بگذار",
}
TURNS = [(2, 0.5, "weather"), (1, 1.7, "lights"), (2, 5.5, "thermostat"), (1, 69.0, "weather")]
"""The channel, the start and the clip. The first two overlap, and the last lies across two blocks."""

SAID = [(channel, TEXTS[clip]) for channel, _, clip in TURNS]


def clip(name):
    return read_audio(DEMO / f"synthetic/{name}.flac").resampled(RATE).samples / 2


def call(turns):
    channels = np.random.default_rng(0).normal(0, 1e-4, (round((turns[-1][1] + 5) * RATE), 2))
    for channel, start, name in turns:
        channels[round(start * RATE) :, channel - 1][: len(clip(name))] += clip(name)
    return channels


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer(grammar=DEMO / "phrases.txt", reject_below=0)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    soundfile.write(path := tmp_path_factory.mktemp("calls") / "call.wav", call(TURNS), RATE)
    return path


def test_the_sides_come_apart_and_in_the_order_of_time(recognizer, path):
    for source in ((path,), (call(TURNS), RATE)):
        result = recognizer.transcribe(*source, each_channel=True)
        assert [(it.channel, it.text) for _, _, it in result.utterances] == SAID
        starts = [it.words[0].start for _, _, it in result.utterances]
        assert starts == pytest.approx([start for _, start, _ in TURNS], abs=0.6)
        assert (result.text, result.seconds, result.warnings) == (" ".join(it for _, it in SAID), 74, ())


def test_mixing_them_gives_a_warning(recognizer, path):
    for source in ((path,), (call(TURNS[:2]), RATE), (call(TURNS[:2]) * (1, 0.1), RATE)):
        assert "--each-channel" in recognizer.transcribe(*source).warnings[0]


def test_one_speaker_in_two_channels_gives_none():
    said, rng = np.pad(clip("thermostat"), RATE), np.random.default_rng(0)
    room = np.convolve(said, rng.normal(0, 0.02, 2400) * np.exp(-np.arange(2400) / 600))[: len(said)]
    for other in (said, said / 20, np.roll(said, 40), room, rng.normal(0, 0.05, len(said)), 0 * said):
        assert Audio.from_array(np.column_stack([said, other]), RATE).warnings == ()


def test_one_channel_is_the_first_and_silence_is_empty(recognizer):
    (only,) = recognizer.transcribe(clip("lights"), RATE, each_channel=True).utterances
    assert (only.result.channel, only.result.text) == (1, TEXTS["lights"])
    silent = recognizer.transcribe(np.zeros((RATE, 2)), RATE, each_channel=True)
    assert (silent.text, silent.rejected, silent.seconds) == ("", False, 1)


def test_channels_that_come_and_go_are_refused(recognizer, tmp_path):
    (path := tmp_path / "joined.wav").write_bytes(wav(np.zeros((800, 2)), RATE) + wav(np.zeros(800), RATE))
    with pytest.raises(AudioError, match="number of channels changes"):
        recognizer.transcribe(path, each_channel=True)


def test_every_format_names_the_channel(nevisa, path):
    def printed(name, *inputs, **stdin):
        options = "--grammar", DEMO / "phrases.txt", "--no-reject", "--each-channel", "--format", name
        return nevisa("transcribe", *(inputs or [path]), *options, **stdin).stdout

    lines = "".join(f"{channel}\t{text}\n" for channel, text in SAID)
    assert printed("text", path, "-", stdin=path.read_bytes()) == f"{lines}\n" * 2
    assert [(it["channel"], it["text"]) for it in json.loads(printed("json"))["utterances"]] == SAID
    sides = {n: " ".join(text for channel, text in SAID if channel == n) for n in (1, 2)}
    assert printed("kaldi") == f"call-1 {sides[1]}\ncall-2 {sides[2]}\n"
    assert [(int(it[1]), it[4]) for it in map(str.split, printed("ctm").splitlines())] == [
        (n, word) for n in sides for word in sides[n].split()
    ]
    cues = [cue.content.strip("\u202b\u202c") for cue in srt.parse(printed("srt"))]
    assert cues == [f"[{channel}] {text}" for channel, text in SAID]
    (grid := path.with_suffix(".TextGrid")).write_text(printed("textgrid"), "utf-8")
    tier = textgrid.openTextgrid(str(grid), False).getTier("words-2")
    assert " ".join(it.label for it in tier.entries) == sides[2]


def test_what_has_no_channels_to_part_is_refused(nevisa, path, tmp_path):
    (tmp_path / "wav.scp").write_text(f"r {path}\n")
    (tmp_path / "segments").write_text("a r 0 1\n")
    for arguments, cause in (
        ([tmp_path], "takes whole files"),
        ([path, "--nbest", 2], "only with --format json"),
    ):
        done = nevisa("transcribe", *arguments, "--grammar", DEMO / "phrases.txt", "--each-channel")
        assert done.returncode == 1 and cause in done.stderr
