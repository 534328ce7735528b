import shutil
import tarfile
from pathlib import Path

import pytest

from nevisa_fst import FormatError, Recognizer
from nevisa_fst.acoustic import HybridModel
from nevisa_fst.model import Model
from nevisa_fst.training.recipe import read_recipe
from recipes.common_voice.__main__ import build
from recipes.common_voice.download import divided, unpacked

ROOT = Path(__file__).parents[2]
CLIPS = sorted((ROOT / "demo/synthetic").glob("*.flac"))
TINY = """
stages = [{tying = "monophone", gaussians = 1, passes = 3, iterations = 1}]
network = {hours = 0.02, blocks = 1, width = 8, units = 8, batch_seconds = 10}
"""


@pytest.fixture
def archive(tmp_path):
    """Speakers s0 to s3 each say the three demo sentences. s3 saying the last is the test set."""
    folder = tmp_path / "unpacked/cv-corpus-1/fa"
    (folder / "clips").mkdir(parents=True)
    rows = []
    for speaker in range(4):
        for number, clip in enumerate(CLIPS):
            shutil.copy(clip, folder / "clips" / f"s{speaker}_{number}.flac")
            rows.append(
                f"s{speaker}\ts{speaker}_{number}.flac\t{clip.with_suffix('.txt').read_text().strip()}"
            )
    for name, chosen in {"validated": rows, "train": rows[:1], "test": rows[-1:]}.items():
        (folder / f"{name}.tsv").write_text("\n".join(["client_id\tpath\tsentence", *chosen]))
    with tarfile.open(tmp_path / "fa.tar.gz", "w:gz") as file:
        file.add(folder.parent, "cv-corpus-1")
    return tmp_path / "fa.tar.gz"


@pytest.mark.parametrize("name", ["fa.tar.gz", "unpacked", "unpacked/cv-corpus-1/fa"])
def test_training_shares_no_speaker_or_sentence_with_the_test(archive, tmp_path, name):
    training, test = divided(unpacked(tmp_path / name, tmp_path / "work"))
    assert {u.id for u in training.utterances} == {
        f"s{speaker}_{n}" for speaker in range(3) for n in range(2)
    }
    assert [u.id for u in test.utterances] == ["s3_2"]


def test_only_what_is_scored_is_held_out(archive, tmp_path, monkeypatch):
    """Of the test's two speakers one is scored, and nothing of `dev` is."""
    folder = tmp_path / "unpacked/cv-corpus-1/fa"
    header, *rows = (folder / "validated.tsv").read_text().splitlines()
    (folder / "test.tsv").write_text("\n".join([header, rows[-1] + "!", rows[-5]]))
    (folder / "dev.tsv").write_text("\n".join([header, rows[0]]))
    monkeypatch.setattr("recipes.common_voice.download._MOST_TESTED", 1)
    training, test = divided(folder)
    assert [u.id for u in test.utterances] == ["s3_2"]
    assert {u.id for u in training.utterances} == {f"s{s}_{n}" for s in range(3) for n in range(2)}


def test_it_unpacks_without_tarfile_s_own_extraction(archive, tmp_path, monkeypatch):
    """Its `filter` is missing from Debian 12's Python."""
    monkeypatch.delattr(tarfile.TarFile, "extract")
    monkeypatch.delattr(tarfile.TarFile, "extractall")
    assert (unpacked(archive, tmp_path / "work") / "clips/s0_0.flac").read_bytes() == CLIPS[0].read_bytes()


def test_a_member_that_would_land_outside_is_refused(tmp_path):
    with tarfile.open(tmp_path / "odd.tar", "w") as file:
        file.add(CLIPS[0], "../../beside.flac")
    with pytest.raises(FormatError, match="outside the folder"):
        unpacked(tmp_path / "odd.tar", tmp_path / "work")
    assert not (tmp_path / "beside.flac").exists()


def test_the_default_recipe_stands_on_an_encoder():
    assert read_recipe(ROOT / "recipes/common_voice/recipe.toml").network.encoder.name == "whisper-small"


def test_a_download_that_was_cut_off_leaves_nothing_behind(archive, tmp_path):
    archive.write_bytes(archive.read_bytes()[:20_000])
    with pytest.raises(FormatError, match="not a whole tar archive"):
        unpacked(archive, tmp_path / "work")
    assert not list((tmp_path / "work").iterdir())


def test_one_call_makes_a_network_that_loads_and_decodes(archive, tmp_path):
    (tmp_path / "tiny.toml").write_text(TINY)
    build(archive, tmp_path / "model", tmp_path / "tiny.toml", tmp_path / "work", jobs=1)
    assert isinstance(Model.load(tmp_path / "model").acoustic, HybridModel)
    result = Recognizer(tmp_path / "model", grammar=["سلام"], reject_below=0).transcribe(CLIPS[0])
    assert result.text == "سلام"


@pytest.mark.parametrize(
    "recipe", sorted(ROOT.glob("recipes/*/recipe.toml")), ids=lambda path: path.parent.name
)
def test_every_recipe_file_reads(recipe):
    assert read_recipe(recipe).stages[0].tying == "monophone"
