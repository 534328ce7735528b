"""Pronunciation dictionaries on disk: Kaldi's, CMU's and Sphinx's, and what `nevisa pronounce` prints."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.errors import FormatError
from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation
from nevisa_fst.lexicon.tags import is_tag
from nevisa_fst.progress import log
from nevisa_fst.store import DIRECTION_MARKS, read_text, write_lines
from nevisa_fst.store.cells import SEPARATORS, Row, declared_separator, split_cells
from nevisa_fst.store.headings import without_headings

# A lone mark does not open a line's comment, since CMU's dictionary has words like #HASH-MARK.
_COMMENT = re.compile(r"^(;;|##|#( |$)).*|\s#.*")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_CSV_ROW = re.compile(r".*[^\W\d]\"?[,;،]\"?[\w?].*")
_AFTER_THE_WORD = re.compile(rf'(?:"[^"]*"|[^\s{SEPARATORS}]+)([{SEPARATORS}])')
_LINES_JUDGED, _CHARACTERS_JUDGED = 1000, 100
_SILENCE_PHONES = ("sil", "sp")
_NOISE_PHONE = re.compile(r"spn|nsn|\+\w+\+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+[.,٫]?\d*|[.,٫]\d+)([eE][-+]?\d+)?")
_INVISIBLE = dict.fromkeys(map(ord, DIRECTION_MARKS + "\u200b"))


class _Entry(NamedTuple):
    place: str
    word: str
    columns: list[list[str]]


def read_lexicon(
    path: Path,
    normalize: Callable[[str], str] = str,
    phones: Collection[str] | None = None,
    fillers: tuple[str, str] | None = None,
) -> Lexicon:
    """Read lines of `word [weight] phones`, with further variants in further columns.

    An entry that `normalize` turns into no word or several could never be used, and is left out with a
    warning. Given `phones`, any other phone is an error, but for Kaldi's and Sphinx's names for silence
    and noise, which become the `fillers` that stand for those two.
    """
    entries = _read_entries(path)
    # A bare digit is a phone in X-SAMPA, so it counts as a weight only if every line has a number there.
    all_weighted = all(_NUMBER.fullmatch(entry.columns[0][0]) for entry in entries)
    words: dict[str, dict[tuple[str, ...], float]] = {}
    for entry in entries:
        word = normalize(entry.word)
        if len(word.split()) != 1:
            log.warning("%s: left out, since %r is not one word once normalised", entry.place, entry.word)
            continue
        variants = words.setdefault(word, {})
        for said, weight in _variants(entry, all_weighted):
            if fillers and phones is not None and len(said) == 1 and said[0] not in phones:
                said = (_filler(word, said[0], *fillers),)
            _check_phones(entry, said, phones)
            variants[said] = max(weight, variants.get(said, 0.0))
    if not words:
        raise FormatError(f"{path}: has no entries; each line needs a word and its phones")
    return {
        word: tuple(Pronunciation(*item) for item in sorted(variants.items(), key=lambda item: -item[1]))
        for word, variants in words.items()
    }


def write_lexicon(lexicon: Lexicon, path: Path) -> None:
    """Write a line of `word<TAB>weight<TAB>phones` for each variant, which is Kaldi's lexiconp.txt."""
    lines = (
        f"{word}\t{float(variant.weight)}\t{' '.join(variant.phones)}"
        for word, variants in lexicon.items()
        for variant in variants
    )
    write_lines(path, lines)


def entry_line(word: str, variants: Iterable[Pronunciation]) -> str:
    """A word and its variants in tab-separated columns, without weights, as `read_lexicon` takes them."""
    return "\t".join([word, *(" ".join(variant.phones) for variant in variants)])


def _read_entries(path: Path) -> list[_Entry]:
    entries = []
    for number, (word, *columns) in _rows(path):
        word = _VARIANT_NUMBER.sub("", _unquoted(word))
        if not word:
            raise FormatError(f"{path}:{number}: the first column is empty; it needs the word")
        fields = [phones for column in columns if (phones := _unquoted(column).split())]
        if not fields or _CSV_ROW.fullmatch(word):
            raise FormatError(f"{path}:{number}: {word!r} has no phones; put them after a tab or a space")
        entries.append(_Entry(f"{path}:{number}", word, fields))
    if all(len(column) == 1 for entry in entries for column in entry.columns):
        # No column of the file holds two phones: its tabs stand between phones, not between variants.
        return [entry._replace(columns=[[column[0] for column in entry.columns]]) for entry in entries]
    return entries


def _rows(path: Path) -> list[Row]:
    """Below any title and headings. In a file with no columns, the first space ends the word."""
    lines = [
        (number, "\t" * (raw.startswith("\t") and "\t" not in line) + line)
        for number, raw in enumerate(read_text(path).translate(_INVISIBLE).split("\n"), 1)
        if (line := _COMMENT.sub("", raw.strip()).strip())
    ]
    if lines and declared_separator(lines[0][1]):
        del lines[0]
    separator = _separator([line for _, line in lines[:_LINES_JUDGED]], path.suffix.lower() == ".csv")

    def cells(number: int, line: str) -> list[str]:
        if separator == "\t" or "\t" in line:
            return line.split("\t")
        return split_cells(line, f"{path}:{number}", separator) if separator else line.split(maxsplit=1)

    rows = [Row(number, own) for number, line in lines if any(map(_unquoted, own := cells(number, line)))]
    # Where tabs stand on most lines, a space may still end the word on another.
    return [
        Row(row.number, row.cells[0].split(maxsplit=1)) if separator == "\t" and not row.cells[1:] else row
        for row in without_headings(path, rows, are_pairs=False)
    ]


def _separator(lines: list[str], is_csv: bool) -> str | None:
    """The sign that follows the word on most lines."""
    find = _AFTER_THE_WORD.search if is_csv else _AFTER_THE_WORD.match  # Its first cell may have spaces.
    signs = Counter(found[1] for line in lines if (found := find(line[:_CHARACTERS_JUDGED])))
    return next((sign for sign, count in signs.most_common(1) if 2 * count >= len(lines)), None)


def _unquoted(cell: str) -> str:
    """Spreadsheets may put quotes around a cell."""
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _variants(entry: _Entry, all_weighted: bool) -> list[Pronunciation]:
    variants = []
    numbers: list[str] = []
    for column in entry.columns:
        fields = list(column)
        while fields and _is_weight(fields[0], all_weighted and not numbers):
            numbers.append(fields.pop(0))
        if fields:
            # Kaldi's and MFA's silence probabilities may follow the weight.
            variants.append(Pronunciation(tuple(fields), _weight(entry, numbers[0]) if numbers else 1.0))
            numbers = []
    if not variants:
        raise FormatError(f"{entry.place}: {entry.word!r} has a weight but no phones")
    return variants


def _is_weight(field: str, expected: bool) -> bool:
    return _NUMBER.fullmatch(field) is not None and (expected or not field.isdigit())


def _weight(entry: _Entry, field: str) -> float:
    weight = float(re.sub("[,٫]", ".", field))
    if not 0 < weight < math.inf:
        raise FormatError(f"{entry.place}: the weight of {entry.word!r} is {field}; it must be above zero")
    return weight


def _filler(word: str, phone: str, silence: str, noise: str) -> str:
    """Each recipe has phones of its own for its tags, as in `[laughter] LAU`."""
    if phone.lower() in _SILENCE_PHONES:
        return silence
    return noise if is_tag(word) or _NOISE_PHONE.fullmatch(phone) else phone


def _check_phones(entry: _Entry, said: tuple[str, ...], phones: Collection[str] | None) -> None:
    if phones is not None and (unknown := [phone for phone in said if phone not in phones]):
        raise FormatError(
            f"{entry.place}: unknown phone {unknown[0]!r} in {entry.word!r}; "
            f"separate phones by spaces and choose from: {' '.join(phones)}"
        )
