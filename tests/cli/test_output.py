import pytest

from nevisa_fst import NevisaError, Result, Word
from nevisa_fst.cli.formats import Format
from nevisa_fst.cli.output import Output


@pytest.mark.parametrize(
    ("ids", "cause"), [(["a", "a"], "several"), (["../a"], "inside"), (["old"], "exists")]
)
def test_names_that_would_lose_a_file_are_refused(tmp_path, ids, cause):
    (tmp_path / "old.txt").write_text("a transcript")
    with pytest.raises(NevisaError, match=cause):
        Output(ids, Format.TEXT, tmp_path, overwrite=False)


def test_ids_keep_their_folders_and_dots(tmp_path):
    for word in ("first", "second"):
        Output(["a/b.1"], Format.CTM, tmp_path, overwrite=True).write("a/b.1", Result((Word(word, 1, 3, 1),)))
    assert (tmp_path / "a" / "b.1.ctm").read_text() == "a/b.1 1 1.00 2.00 second 1.00\n"
