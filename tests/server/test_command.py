import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from nevisa_fst import NevisaError
from nevisa_fst.cli.serve import serve
from tests.serving import PATIENCE, ask


def test_it_listens_on_loopback_takes_a_token_and_ends_when_told(hum_model, hum_grammar):
    options = ["--model", hum_model, "--grammar", hum_grammar, "--port", "0", "--max-message-bytes", "10"]
    command, environment = [sys.executable, "-m", "nevisa_fst", "serve", *options], {"NEVISA_TOKEN": "sesame"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=os.environ | environment) as server:
        try:
            url = next(line for line in server.stderr if line.startswith("listening")).split()[-1]
            assert urlsplit(url).hostname == "127.0.0.1"
            assert ask(url, "/grammar", {}).status == 401
            assert ask(url, "/grammar?token=sesame", bytes(11)).status == 413
        finally:
            server.terminate()
        (warning,) = server.stderr.readlines()
        assert ("token is missing or wrong" in warning, server.wait(PATIENCE)) == (True, 0)


def test_a_port_in_use_is_explained(start, url):
    with pytest.raises(NevisaError, match="already in use"), start(port=urlsplit(url).port):
        pass


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    with pytest.raises(NevisaError, match="the extra `server`"):
        serve()
