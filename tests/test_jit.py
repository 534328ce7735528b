"""The cache of machine code, tried on a package of two kernels in processes of their own."""

import os
import subprocess
import sys

import pytest

CALLER = """
from nevisa_fst.jit import kernel
from tiny.called import step

@kernel
def twice(number):
    return step(step(number))
"""
CALLED = "from nevisa_fst.jit import inline\n\n@inline\ndef step(number):\n    return number + {}\n"
RUN = "from tiny.caller import twice; print(twice(10), sum(twice.stats.cache_misses.values()))"


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "tiny").mkdir()
    (folder / "caller.py").write_text(CALLER)
    (folder / "called.py").write_text(CALLED.format(1))
    return folder


def run(package):
    """What the kernel returns, and how many times it had to be compiled."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment["NEVISA_CACHE"] = str(package.parent / "cache")
    done = subprocess.run(
        [sys.executable, "-B", "-c", RUN], cwd=package.parent, env=environment, capture_output=True, text=True
    )
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def test_a_kernel_is_compiled_once_and_again_when_what_it_calls_changes(package):
    assert [run(package), run(package)] == [(12, 1), (12, 0)]
    (package / "called.py").write_text(CALLED.format(2))
    assert run(package) == (14, 1)


def test_damaged_code_is_replaced(package):
    run(package)
    (file,) = package.glob("__pycache__/*.kernel")
    code = bytearray(file.read_bytes())
    code[len(code) // 2] ^= 1
    file.write_bytes(code)
    assert [run(package), run(package)] == [(12, 1), (12, 0)]


def test_an_install_that_cannot_be_written_uses_the_cache_or_does_without(package):
    """A file in a folder's place stops root as well."""
    (package / "__pycache__").touch()
    (cache := package.parent / "cache").touch()
    assert run(package) == (12, 1)
    cache.unlink()
    assert [run(package), run(package)] == [(12, 1), (12, 0)]
