from functools import partial

import pytest

from nevisa_fst import Recognizer
from tests import serving


@pytest.fixture(scope="session")
def hum_grammar(tmp_path_factory):
    (path := tmp_path_factory.mktemp("grammar") / "hums.jsgf").write_text(serving.ANY_HUMS)
    return path


@pytest.fixture(scope="session")
def start(hum_model, hum_grammar):
    """Starts a server with the given settings."""
    return partial(serving.running, Recognizer(hum_model, grammar=hum_grammar, reject_below=0), hum_model)


@pytest.fixture(scope="session")
def url(start):
    with start() as url:
        yield url
