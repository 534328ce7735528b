"""An imported CTC network as acoustics, and its stored form."""

import json
import shutil
import zlib
from dataclasses import asdict, astuple, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.acoustic.acoustics import FirstPass, Scorer
from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import Enhancement
from nevisa_fst.ctc.front_end import CtcFrontEnd, Hearing
from nevisa_fst.ctc.letters import SPACE
from nevisa_fst.ctc.network import Network
from nevisa_fst.ctc.units import ANY_OPENING, ANY_PIECE, BLANK, GAP, CtcUnits, unit_name
from nevisa_fst.features import Analysis, Features
from nevisa_fst.lexicon import Diction
from nevisa_fst.store import Folder, with_table

NETWORK_FILE, TOKENS_FILE = FILES = ("network.onnx", "tokens.json")
UNREADABLE = "\ufffd"
"""What a token such as `<unk>` writes. No word is spelled with it."""

_MOST_TOKENS = 30_000
_LEAST_PROBABILITY = 1e-30


@dataclass(frozen=True)
class SpellingCosts:
    """They are taken off the network's log-probabilities."""

    missing_space: float = 8.0
    """Of a word boundary that the network did not write."""
    missing_space_in_grammar: float = 3.0
    """The same where a grammar has every word of the sentence, so that no other word can be cut in two."""
    any_letter: float = 1.0
    """Of each letter of garbage, or of a word that the vocabulary lacks."""

    def __post_init__(self) -> None:
        if not all(0 < cost <= 1000 for cost in astuple(self)):
            raise ValueError("its spelling_costs must be above 0 and at most 1000")


@dataclass(frozen=True)
class CtcModel:
    kind: ClassVar[str] = "ctc"

    front_end: CtcFrontEnd
    tokens: tuple[str, ...]
    """What each output writes: nothing for the blank, and `SPACE` for a space."""
    costs: SpellingCosts = field(default_factory=SpellingCosts)

    def __post_init__(self) -> None:
        if not (len(self.tokens) <= _MOST_TOKENS and all(isinstance(it, str) for it in self.tokens)):
            raise ValueError(f"its tokens must be at most {_MOST_TOKENS:,} texts")
        if "" not in self.tokens or not self.hmms.letters or SPACE not in "".join(self.tokens):
            raise ValueError("its tokens must have a blank, single letters, and a sign for the space")

    @cached_property
    def hmms(self) -> CtcUnits:
        return CtcUnits.of_tokens(self.tokens)

    @property
    def letters(self) -> tuple[str, ...]:
        return tuple(it for it in self.hmms.letters if it != UNREADABLE)

    @property
    def diction(self) -> Diction:
        return Diction()

    @property
    def size(self) -> str:
        kind = "word pieces" if self.hmms.is_opening.any() else "letters"
        return f"an imported CTC network with {len(self.tokens):,} tokens, which are {kind}"

    @cached_property
    def under_grammar(self) -> "CtcModel":
        return replace(self, costs=replace(self.costs, missing_space=self.costs.missing_space_in_grammar))

    def analyse(self, audio: Audio) -> Analysis:
        return self.front_end(audio)

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """A unit has the probability of all its tokens. The wildcards have that of the best unit."""
        order, starts, present = self._classes
        sums = np.zeros((len(features), self.hmms.senones), np.float32)
        sums[:, present] = np.add.reduceat(np.exp(features[:, order]), starts, axis=1)
        scores = np.log(np.maximum(sums, _LEAST_PROBABILITY))
        for wildcard, (units, letters) in self._wildcards.items():
            scores[:, wildcard] = (scores[:, units] - self.costs.any_letter * letters).max(axis=1)
        spaced, bare = self._spaced
        scores[:, spaced] = np.maximum(scores[:, spaced], scores[:, bare] - self.costs.missing_space)
        return np.asarray(scores if senones is None else scores[:, senones])

    def written(self, features: Features) -> str:
        """What the network alone writes: the best token of each frame, once for each run of it."""
        best = features.argmax(axis=1)
        text = "".join(self.tokens[token] for token in best[np.diff(best, prepend=-1) != 0])
        return " ".join(text.replace(SPACE, " ").replace(UNREADABLE, "").split())

    def for_utterance(self, features: Features, first_pass: FirstPass) -> tuple[Features, Scorer]:
        return features, self.score

    def warped(self, warp: float) -> "CtcModel":
        return replace(self, front_end=self.front_end.warped(warp))

    def enhancing(self, enhancement: Enhancement) -> "CtcModel":
        return replace(self, front_end=self.front_end.enhancing(enhancement))

    def header(self) -> dict[str, Any]:
        checksums = {"network": self.front_end.network.checksum, "tokens": zlib.crc32(self._stored_tokens)}
        hearing, costs = asdict(self.front_end.hearing), asdict(self.costs)
        return {"hearing": hearing, "spelling_costs": costs, "checksums": checksums}

    def write_arrays(self, folder: Path) -> None:
        shutil.copyfile(self.front_end.network.file, folder / NETWORK_FILE)
        (folder / TOKENS_FILE).write_bytes(self._stored_tokens)

    @classmethod
    def read(cls, folder: Folder) -> "CtcModel":
        header, file = folder.header, (folder.path / NETWORK_FILE).absolute()
        file.stat()  # It is large, so it is read and checked only when there is speech.
        if zlib.crc32(data := (folder.path / TOKENS_FILE).read_bytes()) != header["checksums"]["tokens"]:
            raise ValueError(f"{TOKENS_FILE} is not what was saved")
        tokens, network = tuple(json.loads(data)), Network(file, int(header["checksums"]["network"]))
        front_end = CtcFrontEnd(with_table(Hearing(), header["hearing"], "hearing."), network, len(tokens))
        return cls(
            front_end, tokens, with_table(SpellingCosts(), header["spelling_costs"], "spelling_costs.")
        )

    @property
    def _stored_tokens(self) -> bytes:
        return json.dumps(self.tokens, ensure_ascii=False).encode()

    @cached_property
    def _classes(self) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
        """The tokens in the order of their units, where each unit's begin, and the units that have any."""
        units = np.array([self.hmms.numbers[unit_name(token)] for token in self.tokens])
        order = np.argsort(units, kind="stable")
        present, starts = np.unique(units[order], return_index=True)
        return order, starts, present

    @cached_property
    def _wildcards(self) -> dict[int, tuple[NDArray[np.intp], NDArray[np.float32]]]:
        """The units that each stands for, and how many letters those have."""
        opening, real = self.hmms.is_opening, np.arange(self.hmms.senones) > ANY_OPENING
        letters = np.array([len(name.strip(SPACE)) for name in self.hmms.phones], np.float32)
        members = {ANY_PIECE: real & ~opening, ANY_OPENING: opening}
        return {unit: (np.flatnonzero(own), letters[own]) for unit, own in members.items() if own.any()}

    @cached_property
    def _spaced(self) -> NDArray[np.intp]:
        """2 × pairs: a unit that begins with a space, and the same without it."""
        numbers, openings = self.hmms.numbers, np.flatnonzero(self.hmms.is_opening)
        pairs = [(unit, numbers.get(self.hmms.phones[unit][1:])) for unit in openings]
        return np.array([(GAP, BLANK), *(pair for pair in pairs if pair[1] is not None)], np.intp).T
