import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.persian.text import ZWNJ, normalize
from nevisa_fst.persian.verbs import Stem, Verb, read_verbs, verbs


def test_a_row_becomes_a_verb():
    assert Verb(Stem("رفت", "raft"), Stem("رو", "rav"), Stem("ر", "r"), None) in verbs()


def test_stems_use_the_phone_set():
    stems = [stem for verb in verbs() for stem in vars(verb).values() if stem]
    assert {phone for stem in stems for phone in stem.phones} <= set("aeoAiubptdkgq?CJfvszSZxhlrmny")
    assert all(verb.past.phones[-1] in "td" for verb in verbs())


def test_the_prefix_is_found_on_every_verb():
    for verb in verbs():
        assert normalize(f"نمی{verb.past.spelling}ند") == f"نمی{ZWNJ}{verb.past.spelling}ند"


@pytest.mark.parametrize(
    ("row", "cause"), [("رفت\traft", "2 tab-separated"), ("\t".join("-" * 8), "past stem")]
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    path = tmp_path / "verbs.tsv"
    path.write_text(f"# comment\n{row}\n", encoding="utf-8")
    with pytest.raises(FormatError, match=f"verbs.tsv:2: .*{cause}"):
        read_verbs(path)
