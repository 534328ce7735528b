"""A Sphinx keyword's threshold acts on that keyword alone."""

import numpy as np
import pytest

from nevisa_fst import Recognizer
from nevisa_fst.recognizer.spotting import least_confidence
from tests import hums

SAID = hums.speak(["Dace", "Be", "Cad"], np.random.default_rng(0))[0]


@pytest.fixture
def hear(hum_model, tmp_path):
    def with_thresholds(dace, cad, **options):
        (tmp_path / "words.kws").write_text(f"Dace /{dace}/\nCad /{cad}/\n")
        Recognizer(hum_model, grammar=tmp_path / "words.kws").graph.save(tmp_path / "graph")
        return Recognizer(hum_model, graph=tmp_path / "graph", **options).transcribe(SAID, hums.RATE)

    return with_thresholds


@pytest.mark.parametrize(
    ("dace", "cad", "kept"),
    [
        (1e-200, 1e-200, ["Dace", "Cad"]),
        (1e200, 1e-200, ["Cad"]),
        (1e-200, 1e200, ["Dace"]),
        (1e200, 1e200, []),
    ],
)
def test_a_strict_threshold_drops_only_its_own_keyword(hear, dace, cad, kept):
    result = hear(dace, cad, reject_below=0.5)
    assert (result.text.split(), result.slots) == (kept, dict.fromkeys(kept, True))
    assert result.rejected == (not kept)


def test_no_rejection_keeps_them_all(hear):
    assert hear(1e200, 1e200, reject_below=0).text == "Dace Cad"


def test_the_scale_is_the_manuals():
    needed = [least_confidence(threshold, 0.5) for threshold in (1e-50, 1e-30, 1e-20, 1e-10)]
    assert needed == pytest.approx([0.09, 0.5, 0.76, 0.91], abs=0.005)
