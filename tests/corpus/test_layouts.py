import numpy as np
import pytest
import soundfile

from nevisa_fst.corpus import load_audio, read_corpus
from nevisa_fst.errors import AudioError, FormatError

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
