import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.syllables.settings import read_settings
from nevisa_fst.training.recipe import read_recipe


@pytest.mark.parametrize("read", [read_recipe, read_settings])
@pytest.mark.parametrize("opener", ["[", "{a = "])
def test_endless_nesting_is_refused(tmp_path, read, opener):
    (path := tmp_path / "r.toml").write_text(f"a = {opener * 30_000}")
    with pytest.raises(FormatError, match=r"r\.toml: .* nest too deeply"):
        read(path)


def test_a_whole_number_beyond_any_float_is_refused(tmp_path):
    (path := tmp_path / "r.toml").write_text(f"decoding.reject_below = {10**400}")
    with pytest.raises(FormatError, match=r"r\.toml: .*too large"):
        read_recipe(path)
