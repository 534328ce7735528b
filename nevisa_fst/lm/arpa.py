"""The ARPA text format, plain or gzipped."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nevisa_fst.errors import FormatError
from nevisa_fst.lm.model import LOG_ZERO, Floats, NgramModel
from nevisa_fst.lm.trie import ROOT, NgramTrie
from nevisa_fst.lm.vocabulary import BOS, BOS_ID, EOS, EOS_ID, UNK, Ids, word_ids, word_list
from nevisa_fst.store import read_start, read_text, write_lines

ARCHIVE_MAGIC = b"PK\3\4"
"""How the file of a class model or a mixture begins."""

MOST_ORDER = 100  # Time grows with its square, even where the orders are empty.

_LN_10 = math.log(10)
_ROUNDED_ZERO = 1e-4
_ANNOUNCEMENT = re.compile(r"ngram (\d{1,18}) ?= ?(\d{1,18})", re.IGNORECASE)
_HEADING = re.compile(r"\\(\d{1,18})-grams:", re.IGNORECASE)

_Lines = Iterator[tuple[int, list[str]]]


def write_arpa(model: NgramModel, path: Path) -> None:
    """Write `model`, gzipped if the name ends in `.gz`."""
    for word in model.words:
        if not word or re.search("[ \t\r\n]", word):
            raise FormatError(f"{path}: an ARPA file cannot hold the word {word!r}: spaces divide its fields")
    try:
        write_lines(path, _arpa_lines(model))
    except OSError as error:
        raise FormatError(f"{path}: cannot be written: {(error.strerror or str(error)).lower()}") from error


def _arpa_lines(model: NgramModel) -> Iterator[str]:
    yield "\\data\\"
    yield from (f"ngram {length}={size}" for length, size in enumerate(model.sizes, 1))
    spelling = np.array(model.words, object)
    for level, table in zip(model.trie.levels, model.trie.tables(), strict=True):
        yield f"\n\\{table.shape[1]}-grams:"
        for log_probability, ngram, log_backoff in zip(
            (model.log_probability[level] / _LN_10).tolist(),
            map(" ".join, zip(*spelling[table.T], strict=True)),
            (model.log_backoff[level] / _LN_10).tolist(),
            strict=True,
        ):
            yield f"{log_probability:.7g}\t{ngram}" + (f"\t{log_backoff:.7g}" if log_backoff else "")
    yield "\n\\end\\"


def read_arpa(path: Path, spell: Callable[[str], str] = str) -> NgramModel:
    """Read a model, which scores every sentence as the file does.

    Histories and suffixes that the file leaves out are added at their backed-off probabilities. N-grams
    that reach across a sentence boundary are dropped, and `<UNK>`, `<S>` and `</S>` become lower case.
    IRSTLM's iARPA files are interpolated, as its `compile-lm` does.
    Each word is spelled by `spell`, unless that would make it another of the file's words.
    """
    if is_archive(path):
        raise FormatError(f"{path}: is an archive, such as a class model; this needs an ARPA file of words")
    lines = _fields(path)
    entries = _Entries(path, is_intermediate=_read_preamble(path, lines) == "iARPA")
    entries.read(lines)
    return entries.model(spell)


def is_archive(path: Path) -> bool:
    """A pipe is taken to be none, since looking would empty it."""
    return path.is_file() and read_start(path).startswith(ARCHIVE_MAGIC)


def _read_preamble(path: Path, lines: _Lines) -> str:
    """Read up to `\\data\\`, and give the first word, by which IRSTLM marks its own kinds of file."""
    mark = ""
    for number, fields in lines:
        if (mark := mark or fields[0]) == "qARPA":
            raise FormatError(
                f"{path}:{number}: is a quantized model of IRSTLM; give the file that it was made from"
            )
        if len(fields) == 1 and fields[0].lower() == "\\data\\":
            return mark
    raise FormatError(f"{path}: not an ARPA language model: it has no \\data\\ line")


def _fields(path: Path) -> _Lines:
    """Only spaces and tabs divide fields: other toolkits leave a no-break space inside a word."""
    for number, line in enumerate(read_text(path).replace("\t", " ").split("\n"), 1):
        if line.strip():
            yield number, list(filter(None, line.split(" ")))


@dataclass
class _Entries:
    """The n-grams of a file, in its own order and with its own numbering of the words."""

    path: Path
    is_intermediate: bool = False
    """Each probability still lacks the share that its history leaves to the shorter n-gram."""
    ids: dict[str, int] = field(default_factory=dict)
    tables: list[Ids] = field(default_factory=list)
    line_numbers: "array[int]" = field(default_factory=lambda: array("q"))
    weights: "array[float]" = field(default_factory=lambda: array("d"))
    """A probability and a back-off weight for each n-gram, in log10."""

    def error(self, number: int, cause: str) -> FormatError:
        return FormatError(f"{self.path}:{number}: {cause}")

    def read(self, lines: _Lines) -> None:
        """Read from after `\\data\\` to `\\end\\`."""
        announced: list[tuple[int, int]] = []
        for number, fields in lines:
            line = " ".join(fields)
            if announced and line.startswith("\\"):
                break
            match = _ANNOUNCEMENT.fullmatch(line)
            if not match or int(match[1]) != len(announced) + 1:
                raise self.error(number, f"expected 'ngram {len(announced) + 1}=COUNT', found {line!r}")
            if len(announced) == MOST_ORDER:
                raise self.error(number, f"the order passes the limit of {MOST_ORDER}; train a lower one")
            announced.append((number, int(match[2])))
        else:
            raise self._cut_off()

        for length, (announced_at, size) in enumerate(announced, 1):
            if (match := _HEADING.fullmatch(line)) and int(match[1]) == length:
                number, line = self._read_section(lines, length)
            elif size == 0:
                self.tables.append(np.empty((0, length), np.int64))
            else:
                raise self.error(number, f"expected \\{length}-grams:, found {line}")
            if (found := len(self.tables[-1])) != size:
                raise self.error(announced_at, f"{size} {length}-grams are announced, but {found} are listed")
        if line.lower() != "\\end\\":
            raise self.error(number, f"expected \\end\\, found {line}")

    def _read_section(self, lines: _Lines, length: int) -> tuple[int, str]:
        """Read the n-grams of one length, and return the heading that follows them."""
        tokens = array("q")
        for number, fields in lines:
            if fields[0].startswith("\\"):
                self.tables.append(np.array(tokens, np.int64).reshape(-1, length))
                return number, " ".join(fields)
            if len(fields) == length + 1:
                fields.append("0")
            if length == 1 and len(fields) == 3:
                self.ids.setdefault(fields[1], len(self.ids))
            try:
                log_probability, *ngram, log_backoff = fields
                if len(ngram) != length:
                    raise ValueError
                self.weights.extend((float(log_probability), float(log_backoff)))
                tokens.extend(map(self.ids.__getitem__, ngram))
            except ValueError:
                shape = (
                    f"a log probability, {length} word{'s' * (length > 1)} and an optional back-off weight"
                )
                raise self.error(number, f"expected {shape}, found {' '.join(fields)!r}") from None
            except KeyError as error:
                raise self.error(number, f"the word {error} is not among the 1-grams") from None
            self.line_numbers.append(number)
        raise self._cut_off()

    def _cut_off(self) -> FormatError:
        return FormatError(f"{self.path}: the file is cut off: it has no \\end\\ line")

    def model(self, spell: Callable[[str], str]) -> NgramModel:
        """The model of the entries read."""
        marks = {BOS, EOS, UNK} - self.ids.keys()
        spellings = [word.lower() if word.lower() in marks else word for word in self.ids]
        respelled = list(map(spell, spellings))
        uses = Counter(respelled)
        spellings = [new if uses[new] == 1 else old for old, new in zip(spellings, respelled, strict=True)]
        if EOS not in spellings:
            raise FormatError(f"{self.path}: {EOS} is not among the 1-grams, so no sentence could end")
        words = word_list(spellings)
        ids = word_ids(spellings, words)
        tables = [ids[table] for table in self.tables]
        possible = [(table[:, 1:] != BOS_ID).all(1) & (table[:, :-1] != EOS_ID).all(1) for table in tables]
        tables = [table[rows] for table, rows in zip(tables, possible, strict=True)]
        trie, nodes = NgramTrie.of_tables(tables, len(words))
        kept = np.concatenate(possible)
        weights = np.array(self.weights).reshape(-1, 2)[kept]
        self._check(nodes, weights, np.array(self.line_numbers)[kept])

        log_probability, log_backoff = np.full(len(trie), np.nan), np.zeros(len(trie))
        log_probability[nodes], log_backoff[nodes] = np.maximum(weights.T * _LN_10, LOG_ZERO)
        log_probability[ROOT] = LOG_ZERO
        log_backoff[trie.levels[-1]] = 0.0
        for length, level in enumerate(trie.levels, 1):
            backed_off = log_backoff[trie.history[level]] + log_probability[trie.suffix[level]]
            if self.is_intermediate and length > 1:
                with np.errstate(invalid="ignore"):  # Those that are not listed stay NaN.
                    log_probability[level] = np.logaddexp(log_probability[level], backed_off).clip(max=0)
            np.copyto(log_probability[level], backed_off, where=np.isnan(log_probability[level]))
        return NgramModel(words, trie, log_probability, log_backoff)

    def _check(self, nodes: Ids, weights: Floats, line_numbers: Ids) -> None:
        repeated = np.ones(len(nodes), bool)
        repeated[np.unique(nodes, return_index=True)[1]] = False
        for wrong, cause in (
            (~(weights < np.inf).all(1), "a weight is not a finite number"),
            (weights[:, 0] > _ROUNDED_ZERO, "a log probability cannot be above 0"),
            (repeated, "this n-gram is listed twice"),
        ):
            if wrong.any():
                raise self.error(line_numbers[wrong][0], cause)
