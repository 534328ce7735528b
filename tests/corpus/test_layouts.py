import csv
import io
from pathlib import Path

import numpy as np
import pytest
import soundfile

from nevisa_fst.audio import read_audio
from nevisa_fst.audio.faults import CUT_OFF
from nevisa_fst.corpus import load_audio, read_corpus, write_kaldi
from nevisa_fst.corpus.checking import training_fault
from nevisa_fst.corpus.lengths import load_short_audio, whole_file
from nevisa_fst.errors import AudioError, FormatError
from tests.audio.wav_files import wav

RAMP = np.linspace(-1, 1, 16000, dtype=np.float32)


def write(folder, files):
    for name, contents in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if contents is RAMP:
            soundfile.write(path, RAMP, 8000, "FLOAT", format="WAV")
        else:
            path.write_text(contents, encoding="utf-8")
    return folder


def summary(corpus):
    return [(u.id, u.text, u.speaker) for u in corpus.utterances]


def test_kaldi_segments_are_cut_and_unmatched_ids_listed(tmp_path):
    segments = "a r 0.5 1.0\nb r 1.5 -1\nlate r 1.5 9\nlost nowhere 0 1\nback r 1 0.5\nodd r one two\n"
    files = {"wav.scp": "r my audio/r.wav\n", "my audio/r.wav": RAMP, "segments": segments}
    corpus = read_corpus(write(tmp_path, files | {"text": "a\tیک دو \n\nb\nextra سه\n", "utt2spk": "a s\n"}))
    assert summary(corpus) == [("a", "یک دو", "s"), ("b", "", None), ("late", None, None)]
    assert sorted(problem.id for problem in corpus.problems) == ["back", "extra", "lost", "odd"]
    a, b, late = (audio for _, audio in load_audio(corpus.utterances))
    assert a.samples.tolist() == RAMP[4000:8000].tolist()
    assert b.samples.tolist() == RAMP[12000:].tolist()
    assert isinstance(late, AudioError)


def test_pipes_run_only_when_allowed(tmp_path):
    write(tmp_path, {"wav.scp": "good touch ran; cat r.wav |\nbad cat absent.wav |\n", "r.wav": RAMP})
    with pytest.raises(FormatError, match=r"wav.scp:1: .*--allow-pipes"):
        read_corpus(tmp_path)
    assert not (tmp_path / "ran").exists()
    good, bad = (audio for _, audio in load_audio(read_corpus(tmp_path, allow_pipes=True).utterances))
    assert good.samples.tolist() == RAMP.tolist()
    assert "absent.wav" in str(bad)


def test_a_repeated_id_names_both_lines(tmp_path):
    with pytest.raises(FormatError, match=r"text:3: the id a is already used on line 1"):
        read_corpus(write(tmp_path, {"wav.scp": "a a.wav\n", "text": "a x\nb y\na z\n"}))


def test_common_voice_quotes_are_text_unless_they_wrap_a_cell(tmp_path):
    table = 'client_id\tpath\tsentence\ns\ta.mp3\t"گفت که\n\tb\t"او ""بله"" گفت"\ns\t\tبی\u200cصدا\n'
    write(tmp_path, {"train.tsv": table, "dev.tsv": "path\tsentence\nc.mp3\tسه\n", "clips/a.mp3": RAMP})
    corpus = read_corpus(tmp_path)
    assert summary(corpus) == [("a", '"گفت که', "s"), ("b", 'او "بله" گفت', None)]
    assert corpus.utterances[1].recording.path == tmp_path / "clips" / "b.mp3"
    assert len(corpus.problems) == 1
    assert summary(read_corpus(tmp_path / "dev.tsv")) == [("c", "سه", None)]


def test_a_folder_pairs_audio_with_text(tmp_path):
    files = {"ali/1.WAV": RAMP, "ali/1.txt": "یک\nدو\n", "2.flac": RAMP, "3.txt": "سه", "._2.flac": "junk"}
    corpus = read_corpus(write(tmp_path, files))
    assert summary(corpus) == [("2", None, None), ("ali/1", "یک دو", "ali")]
    assert [str(problem) for problem in corpus.problems] == ["3: 3.txt has no audio beside it"]


def test_an_empty_or_missing_corpus_is_refused(tmp_path):
    with pytest.raises(FormatError, match="holds no utterances"):
        read_corpus(tmp_path)
    with pytest.raises(FormatError, match="no such corpus"):
        read_corpus(tmp_path / "absent")


def test_real_layouts_agree(data):
    kaldi, common_voice = (read_corpus(data / "speech" / name) for name in ("fa-phrases", "fa-commonvoice"))
    clips = [
        {u.recording.path.resolve(): u.text for u in corpus.utterances} for corpus in (kaldi, common_voice)
    ]
    assert len(clips[0]) == 45
    assert clips[0].keys() == clips[1].keys()
    assert not kaldi.problems + common_voice.problems


def test_linked_folders_are_followed_and_unreadable_formats_kept_in_sight(tmp_path):
    write(tmp_path, {"elsewhere/1.wav": RAMP, "corpus/memo.mp4": "no audio"})
    (tmp_path / "corpus/speaker").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "corpus/again").symlink_to(tmp_path / "corpus")
    assert [utterance.id for utterance in read_corpus(tmp_path / "corpus").utterances] == [
        "memo",
        "speaker/1",
    ]


def test_a_pipe_may_name_its_file_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"data/wav.scp": "a cat audio/a.wav |\n", "audio/a.wav": RAMP}))
    (utterance,) = read_corpus(tmp_path / "data", allow_pipes=True).utterances
    assert utterance.recording.read().seconds == 2


def test_a_folder_passes_nothing_over_in_silence(tmp_path, caplog):
    files = {
        "a.wav": RAMP,
        "b.rec": RAMP,
        "c.ulaw": "\x7f" * 800,
        "d.g729": "?",
        "e.webp": "RIFF1234WEBPVP8 ",
    }
    corpus = read_corpus(write(tmp_path, files | {"LICENSE": "Creative Commons", "a.txt": "یک"}))
    assert [(it.id, it.recording.read().seconds) for it in corpus.utterances] == [
        ("a", 2),
        ("b", 2),
        ("c", 0.1),
    ]
    assert caplog.messages[0].endswith(": LICENSE, d.g729, e.webp")


def test_lab_files_are_transcripts_unless_they_hold_times(tmp_path):
    files = {"a.lab": "یک دو\n", "b.lab": "دو", "b.txt": "سه", "c.lab": "0 2500000 sil\n2500000 3100000 y\n"}
    corpus = read_corpus(write(tmp_path, files | dict.fromkeys(["a.wav", "b.wav", "c.wav"], RAMP)))
    assert summary(corpus) == [("a", "یک دو", None), ("b", "سه", None), ("c", None, None)]
    assert "c.lab: holds labels with times" in corpus.problems[0].cause


def test_common_voice_is_found_where_it_unpacks(tmp_path, caplog):
    files = {f"{name}.tsv": "sentence_id\tsentence\n" for name in ("reported", "validated_sentences")}
    files |= {
        "validated.tsv": "path\tsentence\na.mp3\tیک\n",
        "other.tsv": "path\tsentence\n",
        "clips/a.mp3": RAMP,
    }
    write(tmp_path / "cv-corpus-17.0-delta-2024-03-15/fa", files)
    for folder in (write(tmp_path, {"cv.tar.gz": "packed"}), *tmp_path.glob("cv-corpus-*")):
        assert summary(read_corpus(folder)) == [("a", "یک", None)]
    assert len(read_corpus(write(tmp_path, {"mine.wav": RAMP})).utterances) == 2
    assert "fa: its tables are not read" in caplog.text


@pytest.mark.parametrize("title", [[], [["Persian clips, 2024"], []]])
@pytest.mark.parametrize(
    ("name", "separator"), [("t.tsv", "\t"), ("t.csv", ","), ("t.csv", ";"), ("t.tsv", ",")]
)
def test_common_voice_is_read_as_a_spreadsheet_saves_it(tmp_path, name, separator, title):
    rows = [["client_id", "path", "sentence"], ["s", "a.mp3", 'گفت, "بله"; رفت'], ["t", "b.mp3", "نه"]]
    csv.writer(table := io.StringIO(), delimiter=separator).writerows(title + rows)
    write(tmp_path, {name: table.getvalue(), "clips/a.mp3": RAMP, "notes.csv": "who,when\n"})
    for path in (tmp_path, tmp_path / name):
        assert summary(read_corpus(path)) == [("a", 'گفت, "بله"; رفت', "s"), ("b", "نه", "t")]


def test_a_segment_may_name_its_channel(tmp_path):
    soundfile.write(tmp_path / "r.wav", np.column_stack([RAMP, RAMP**2]), 8000, "FLOAT")
    segments = "a r 0 1 0\nb r 0 -1 1\nc r 1 2 0\nd r 0 1 2\nletter r 0 1 A\nless r 0 1 -1\n"
    corpus = read_corpus(write(tmp_path, {"wav.scp": "r r.wav\n", "segments": segments}))
    assert [problem.id for problem in corpus.problems] == ["letter", "less"]
    write_kaldi(corpus, tmp_path / "copy")
    for utterances in (corpus.utterances, read_corpus(tmp_path / "copy").utterances):
        *read, absent = (audio for _, audio in load_short_audio(utterances))
        for audio, expected in zip(read, (RAMP[:8000], RAMP**2, RAMP[8000:]), strict=True):
            np.testing.assert_array_equal(audio.samples, expected)
        assert "has no channel 2" in str(absent)
        assert not any(map(whole_file, utterances))


def test_recordings_are_read_out_of_an_archive(tmp_path):
    first, second = b"a " + wav(RAMP, 8000, "FLOAT"), b"b " + wav(RAMP[:4000], 8000, "FLOAT")
    (tmp_path / "wav.ark").write_bytes(first + second + b"c \0BFM ")
    offsets = {"a": 2, "b": len(first) + 2, "c": len(first + second) + 2, "d": 10**17}
    table = "".join(f"{id} wav.ark:{offset}\n" for id, offset in offsets.items()) + "e at 10:30\n"
    corpus = read_corpus(write(tmp_path, {"wav.scp": table, "at 10:30": RAMP}))
    a, b, c, d, e = (audio for _, audio in load_short_audio(corpus.utterances))
    assert (a.samples.tolist(), b.samples.tolist(), e.seconds) == (RAMP.tolist(), RAMP[:4000].tolist(), 2)
    assert "no WAV file begins there" in str(c) and "no WAV file begins there" in str(d)


def test_what_reaches_a_cut_is_not_trained_on(tmp_path):
    speech = read_audio(Path(__file__).parents[2] / "demo/synthetic/lights.flac")
    (tmp_path / "r.wav").write_bytes(wav(speech.samples, speech.rate)[:-2000])
    corpus = read_corpus(write(tmp_path, {"wav.scp": "r r.wav\n", "segments": "a r 0 1.5\nb r 0 -1\n"}))
    assert [training_fault(audio) for _, audio in load_audio(corpus.utterances)] == [None, CUT_OFF]
