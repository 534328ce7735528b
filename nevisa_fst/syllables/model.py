"""An HMM for each syllable, the words that they spell, and their stored form."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm
from nevisa_fst.corpus import Problem
from nevisa_fst.store import FolderFormat, with_table, write_lines
from nevisa_fst.syllables.dictionary import Vocabulary
from nevisa_fst.syllables.settings import SyllableSettings

SYLLABLES_FORMAT = FolderFormat("syllable-model", 1)


@dataclass(frozen=True)
class SyllableModel:
    settings: SyllableSettings
    syllables: tuple[str, ...]
    vocabulary: Vocabulary
    gmm: Gmm
    """The states of the first syllable, then those of the second, and so on."""
    staying: NDArray[np.float32]
    """Each state's probability of looping."""

    def senones(self, syllables: Sequence[str]) -> NDArray[np.intp]:
        """The states of these syllables in a row."""
        firsts = np.array([self._numbers[syllable] for syllable in syllables]) * self.settings.states
        return np.asarray(np.add.outer(firsts, np.arange(self.settings.states)).ravel())

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {syllable: number for number, syllable in enumerate(self.syllables)}

    def save(self, path: Path, skipped: Sequence[Problem] = ()) -> None:
        header = {"settings": asdict(self.settings), "syllables": self.syllables, "words": self.vocabulary}
        with SYLLABLES_FORMAT.writing(path, header) as folder:
            np.savez(folder / "hmms.npz", allow_pickle=False, staying=self.staying, **asdict(self.gmm))
            write_lines(folder / "skipped.txt", map(str, skipped))

    @classmethod
    def load(cls, path: Path) -> "SyllableModel":
        with SYLLABLES_FORMAT.reading(path) as folder:
            header, arrays = folder.header, folder.arrays("hmms")
            staying = arrays.pop("staying")
            settings = with_table(SyllableSettings(), header["settings"], "settings.")
            words = {word: tuple(syllables) for word, syllables in dict(header["words"]).items()}
            model = cls(settings, tuple(header["syllables"]), words, Gmm(**arrays), staying)
            model._check()
            return model

    def _check(self) -> None:
        gmm, senones = self.gmm, len(self.syllables) * self.settings.states
        shape = (senones, gmm.weights.shape[-1], self.settings.front_end.dimension)
        if not (gmm.means.shape == gmm.variances.shape == shape and gmm.weights.shape == shape[:2]):
            raise ValueError("its mixtures do not fit its syllables and its front end")
        if self.staying.shape != (senones,) or not ((self.staying > 0) & (self.staying < 1)).all():
            raise ValueError("its transitions hold impossible values")
        if not (np.isfinite(gmm.means).all() and (gmm.variances > 0).all() and (gmm.weights >= 0).all()):
            raise ValueError("its mixtures hold impossible values")
        known = set(self.syllables)
        if not self.vocabulary or not all(word and known >= set(word) for word in self.vocabulary.values()):
            raise ValueError("its words do not fit its syllables")
