"""Messages stay short, whatever they quote."""

import pytest

from nevisa_fst.errors import FormatError, shortened
from nevisa_fst.grammar.lists import read_list


@pytest.mark.parametrize("phrase", ["a" * 100_000, "ab " * 50_000 + "c"], ids=["token", "line"])
def test_a_huge_quotation_leaves_the_place_and_the_cure(tmp_path, phrase):
    (path := tmp_path / "l.tsv").write_text(f"{phrase}\t1\n{phrase}\t2")
    with pytest.raises(FormatError) as raised:
        read_list(path)
    message = str(raised.value)
    assert message.startswith(f"{path}:2: «a")
    assert message.endswith("» has two values; give each a phrase of its own")
    assert len(message) < 1000
    assert shortened(message) == message


def test_a_long_path_and_a_list_of_choices_stay_whole():
    message = f"{'/folder' * 40}: choose from {', '.join(['phone'] * 100)}"
    assert str(FormatError(message)) == message


def test_the_command_shortens_its_warnings(tmp_path, nevisa):
    (path := tmp_path / "words.dic").write_text(f"{'ab ' * 5000}c\tb A\nبا\tb A\n", "utf-8")
    warning = nevisa("pronounce", "با", "--lexicon", path).stderr
    assert "words.dic:1: left out" in warning
    assert len(warning) < 1000
