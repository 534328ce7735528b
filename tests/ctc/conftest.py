import pytest

from nevisa_fst import lm
from tests.ctc import networks

TEXT = ["چراغ را روشن کن", "چراغ را خاموش کن", "در را باز کن", "چراغ\u200cها را روشن کن", "او می\u200cرود", "سر در"]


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
def chords(runtime, small_lm, tmp_path_factory, nevisa):
    """The network of chords, imported by the command."""
    folder = tmp_path_factory.mktemp("chords")
    done = nevisa("import", networks.write_chords(folder / "source"), "-o", folder / "model", "--lm", small_lm)
    assert done.returncode == 0, done.stderr
    return folder / "model"
