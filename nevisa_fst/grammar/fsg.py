"""The finite-state grammar files of CMU Sphinx."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import EPSILON, MOST_WORDS, AcceptorBuilder, WordAcceptor, too_large
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.store import numbered_lines

_SHORT_FORMS = {"N": "NUM_STATES", "S": "START_STATE", "F": "FINAL_STATE", "T": "TRANSITION"}
_USAGE = {"TRANSITION": "TRANSITION from to probability [word]"}
_UNSPOKEN = re.compile(r"(?<!\S)#.*|(?<=\S)\(\d+\)$")  # A comment, or the number of a pronunciation.
_MOST_WEIGHT = 1e100  # So that their sum is finite.


def read_fsg(path: Path, normalize: Normalize) -> WordAcceptor:
    """A state that has a weight above one has all its weights scaled to sum to one."""
    header: dict[str, int] = {}
    arcs, word_count = [], 0
    for number, line in numbered_lines(path):
        if not (line := _UNSPOKEN.sub("", line)):
            continue
        place, (keyword, *fields) = f"{path}:{number}", line.split()
        keyword = _SHORT_FORMS.get(keyword.upper(), keyword.upper())
        if keyword == "FSG_END":
            break
        if keyword == "FSG_BEGIN":
            continue
        if keyword not in _SHORT_FORMS.values():
            raise FormatError(f"{place}: {keyword} is no FSG keyword; use {', '.join(_SHORT_FORMS.values())}")
        try:
            if keyword == "TRANSITION":
                source, target, weight = int(fields[0]), int(fields[1]), float(fields[2])
                words = spoken_words(" ".join(fields[3:]), normalize, place)
                if (word_count := word_count + len(words)) > MOST_WORDS:
                    raise too_large(place)
                arcs.append((source, words, target, weight, place))
                states = [source, target]
            else:
                (header[keyword],) = map(int, fields)
                weight, states = 1.0, [header[keyword]] * (keyword != "NUM_STATES")
        except (ValueError, IndexError):
            raise FormatError(f"{place}: expected `{_USAGE.get(keyword, f'{keyword} number')}`") from None
        if not all(0 <= state < header.get("NUM_STATES", 0) for state in states):
            raise FormatError(
                f"{place}: a state must be from 0 to one less than NUM_STATES, which comes first"
            )
        if not 0 <= weight < _MOST_WEIGHT:
            raise FormatError(f"{place}: the probability {weight} is out of range; write one from 0 to 1")
    else:
        raise FormatError(f"{path}: the file is cut off, or lacks its last line, FSG_END")
    if missing := [keyword for keyword in ("START_STATE", "FINAL_STATE") if keyword not in header]:
        raise FormatError(f"{path}: lacks a line `{missing[0]} number`")

    weights = defaultdict(list)
    for source, _, _, weight, _ in arcs:
        weights[source].append(weight)
    totals = {source: sum(own) if max(own) > 1 else 1.0 for source, own in weights.items()}
    builder = AcceptorBuilder(str(path))
    builder.add_labelled(
        ((s, words, t, math.log(totals[s]) - math.log(p), place) for s, words, t, p, place in arcs if p),
        header["START_STATE"],
        {header["FINAL_STATE"]: 0.0},
    )
    return builder.finish()


def fsg_lines(acceptor: WordAcceptor, name: str) -> Iterator[str]:
    """Sphinx has one final state, and refuses a probability above one or of zero."""
    (finals,), end = np.nonzero(np.isfinite(acceptor.final_cost)), acceptor.states
    arcs = [*zip(acceptor.source, acceptor.target, acceptor.cost, acceptor.word, strict=True)]
    arcs += [(state, end, acceptor.final_cost[state], EPSILON) for state in finals]
    if any(cost < -1e-6 for _, _, cost, _ in arcs):
        raise FormatError(f"{name}: has negative costs, which FSG cannot hold; export it as OpenFst")
    yield f"FSG_BEGIN {'_'.join(name.split())}"
    yield from (f"NUM_STATES {end + 1}", f"START_STATE {acceptor.start}", f"FINAL_STATE {end}")
    for source, target, cost, word in arcs:
        probability = min(max(math.exp(-cost), 1e-30), 1.0)
        label = "" if word == EPSILON else acceptor.words[word].replace(" ", "_")
        yield f"TRANSITION {source} {target} {probability:.7g} {label}".rstrip()
    yield "FSG_END"
