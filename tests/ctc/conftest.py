import pytest

from nevisa_fst import lm
from nevisa_fst.importing.importer import import_model
from tests.ctc import networks

TEXT = [
    "چراغ را روشن کن",
    "چراغ را خاموش کن",
    "در را باز کن",
    "چراغ\u200cها را روشن کن",
    "او می\u200cرود",
    "سر در",
]


@pytest.fixture(scope="session")
def runtime():
    for name in ("onnx", "onnxruntime"):
        pytest.importorskip(name, reason=f"needs {name}, of the extra dev")


@pytest.fixture(scope="session")
def small_lm(tmp_path_factory):
    path = tmp_path_factory.mktemp("lm") / "small.arpa"
    lm.write_arpa(lm.estimate([line.split() for line in TEXT]), path)
    return path


@pytest.fixture(scope="session")
def chords(runtime, small_lm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("chords")
    return import_model(str(networks.write_chords(folder / "source")), folder / "model", lm=small_lm).path
