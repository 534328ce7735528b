import pytest

from nevisa_fst.grammar import read_grammar


@pytest.fixture
def read(tmp_path):
    """Saves a grammar, and the `files` beside it, and reads it. Words are left as typed unless told."""

    def save_and_read(content, name="g.jsgf", *, files=(), normalize=str, **options):
        for file, data in {**dict(files), name: content}.items():
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_grammar(tmp_path / name, normalize, **options)

    return save_and_read
