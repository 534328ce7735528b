"""The stages that learn a projection, speakers' transforms and diction, on the language in `hums`."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from nevisa_fst import Recognizer
from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import FormatError, ModelError
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training import passes
from nevisa_fst.training.alignment import align
from nevisa_fst.training.diction import DictionCounts
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Stage, read_recipe
from nevisa_fst.training.shards import make_shards
from nevisa_fst.training.speakers import final_alignments, speaker_transforms
from tests import hums

SMALL = Stage("tree", 40, 2, passes=2, iterations=2, frames_per_senone=30)
STAGES = (
    Stage("monophone", gaussians=1, passes=4, iterations=1),
    replace(SMALL, lda=12, splice=2, mllt=True, pronunciations=True, minutes=1),
    replace(SMALL, sat=True, pauses=True),
)
PITCHES = (0.95, 1.0, 1.05)


def voice(words, pitch, rng):
    samples = hums.speak(words, rng)[0]
    return np.interp(np.arange(0, len(samples) - 1, pitch), np.arange(len(samples)), samples)


def read(folder):
    """Three speakers take turns, so each is in both shards."""
    utterances = read_corpus(folder / "corpus").utterances
    corpus = Corpus(tuple(replace(each, speaker=f"s{int(each.id) % 3}") for each in utterances))
    return corpus, choose_language(None, folder / "lexicon.dic")


def run(folder, output, work, steps=STAGES):
    recipe = replace(read_recipe(folder / "recipe.toml"), stages=steps)
    with workers(1) as pool:
        assert train(*read(folder), output, recipe, pool, work=work) == []
    return Model.load(output).acoustic


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("adaptive"), np.random.default_rng(0)
    for number, text in enumerate(sorted(hums.write_corpus(folder / "corpus", 80, seed=0).glob("*.txt"))):
        soundfile.write(
            text.with_suffix(".wav"), voice(text.read_text().split(), PITCHES[number % 3], rng), hums.RATE
        )
    with (folder / "lexicon.dic").open("a") as lexicon:
        lexicon.write("Cad c e d\n")  # Nobody says it so.
    run(folder, folder / "model", folder / "work")
    return folder


@pytest.fixture(scope="module")
def model(folder):
    return Model.load(folder / "model")


@pytest.fixture(scope="module")
def shards(folder, model):
    corpus, language = read(folder)
    with workers(1) as pool:
        return make_shards(
            corpus.utterances, language.lexicon, model.acoustic.front_end, folder / "work", pool
        )[0]


def test_new_speakers_are_recognized_in_two_passes(model):
    assert model.acoustic.projection.matrix.shape == (12, 5 * 13)
    recognizer, rng = Recognizer(model.path), np.random.default_rng(1)
    for pitch in (0.93, 0.98, 1.07):
        words = hums.sentence(rng)
        samples = voice(words, pitch, rng)
        assert recognizer.transcribe(samples, hums.RATE).text == " ".join(words)
        assert recognizer.align(samples, " ".join(words), hums.RATE).text == " ".join(words)
    commands = recognizer.with_grammar(list(hums.LEXICON))
    assert commands.transcribe(voice(["Be"], 1.04, rng), hums.RATE, nbest=1).alternatives[0].text == "Be"
    assert not commands.transcribe(rng.normal(0, 0.1, 300), hums.RATE).words


def test_the_variant_that_is_spoken_and_the_rate_of_pauses_are_learned(model):
    diction = model.acoustic.diction
    assert diction.variants[tuple("cad")] > 10 * diction.variants[tuple("ced")]
    # Three tenths of the words are followed by a pause, as is the last of about five.
    rates = [diction.pausing(tuple(phones)).pause_after for phones in hums.LEXICON.values()]
    assert np.mean(rates) == pytest.approx(0.44, abs=0.08)


def test_final_alignments_hold_the_transcripts(model, shards):
    with workers(1) as pool:
        alignments = final_alignments(model.acoustic, model.decoding.graph, shards, pool)
    for shard, alignment in zip(shards, alignments, strict=True):
        joints = DictionCounts.of_shard(model.acoustic.hmms, shard, alignment).joints
        heard = sorted("".join(word) for word, _, _ in joints.elements() if word)
        assert heard == sorted(hums.LEXICON[word] for words in shard.transcripts for word in words)


def test_a_speakers_transform_uses_every_shard_and_raises_the_likelihood(model, shards):
    acoustic = model.acoustic
    alignments = [align(acoustic, model.decoding.graph, shard) for shard in shards]
    with workers(1) as pool:
        forward, backward = (
            speaker_transforms(acoustic, shards[::step], alignments[::step], {}, pool) for step in (1, -1)
        )
    assert len(shards) == 2 and sorted(forward) == ["s0", "s1", "s2"]
    for speaker, transform in forward.items():
        np.testing.assert_allclose(transform, backward[speaker], atol=1e-3)
    speech = np.flatnonzero(acoustic.hmms.owners[0, alignments[0].senones] > 2)
    before, after = (
        acoustic.canonical.score(shards[0].projected(acoustic.projection, transforms))[
            speech, alignments[0].senones[speech]
        ].mean()
        for transforms in ({}, forward)
    )
    assert after + np.mean([np.linalg.slogdet(each[:, :-1])[1] for each in forward.values()]) > before


def test_a_run_stopped_between_adaptive_passes_resumes_to_the_same_model(
    folder, model, tmp_path, monkeypatch
):
    work = shutil.copytree(folder / "work", tmp_path / "work")
    shutil.rmtree(max(work.glob("pass-*"), key=lambda path: (path / "checkpoint.json").stat().st_mtime_ns))
    monkeypatch.delattr(passes, "tie_by_tree")
    resumed = run(folder, tmp_path / "model", work)
    np.testing.assert_array_equal(resumed.canonical.means, model.acoustic.canonical.means)
    assert resumed.diction == model.acoustic.diction


def test_a_plain_stage_keeps_the_projection_and_diction_but_not_the_speakers(folder, model, tmp_path):
    work = shutil.copytree(folder / "work", tmp_path / "work")
    later = run(
        folder, shutil.copytree(model.path, tmp_path / "model"), work, (*STAGES, replace(SMALL, passes=1))
    )
    assert later.canonical is None and later.diction == model.acoustic.diction
    np.testing.assert_array_equal(later.projection.matrix, model.acoustic.projection.matrix)


def test_mllt_alone_turns_the_front_ends_own_values(folder, tmp_path):
    work = shutil.copytree(folder / "work", tmp_path / "work")
    acoustic = run(folder, tmp_path / "model", work, (STAGES[0], replace(SMALL, passes=1, mllt=True)))
    assert (acoustic.projection.matrix.shape, acoustic.projection.reach) == ((39, 39), 0)


def test_a_model_that_lacks_its_projection_is_refused(model, tmp_path):
    header = shutil.copytree(model.path, tmp_path / "model") / "model.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | {"parts": []}))
    with pytest.raises(ModelError, match="do not fit"):
        Model.load(header.parent)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (", sat = true", "", "later stage"),
        ("", "lda = 40, splice = 1", "gives 39 values"),
        ("", "lda = -1", "0 or more"),
        ("", "mllt = true, sat = true", "a stage before it"),
    ],
)
def test_settings_that_cannot_work_are_named(tmp_path, first, second, message):
    (tmp_path / "recipe.toml").write_text(f'stages = [{{tying = "monophone"{first}}}, {{{second}}}]')
    with pytest.raises(FormatError, match=message):
        read_recipe(tmp_path / "recipe.toml")
