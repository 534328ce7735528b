"""The part of the pronouncer that is trained from data, and its folder."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.lexicon.g2p import G2P
from nevisa_fst.persian.ezafe import EzafeTable
from nevisa_fst.store import FolderFormat, fingerprint

_FORMAT = FolderFormat("g2p", 1)


@dataclass(frozen=True, eq=False)
class Learned:
    """The G2P transducer and the probabilities of ezafe."""

    g2p: G2P
    ezafe: EzafeTable
    taught: frozenset[str]
    """The spellings that the transducer was trained on. Its readings of these can be trusted."""

    def write(self, path: Path) -> None:
        """Replace the folder at `path`."""
        transducer = self.g2p.to_arrays()
        words = {
            "taught": _packed(sorted(self.taught)),
            **_table_arrays("word", self.ezafe.by_word),
            **_table_arrays("ending", self.ezafe.by_ending),
        }
        header = {
            "graphones": len(self.g2p.graphones),
            "arcs": len(self.g2p.arcs.cost),
            "digest": fingerprint(*transducer.values(), *words.values()),
        }
        with _FORMAT.writing(path, header) as folder:
            np.savez_compressed(folder / "transducer.npz", allow_pickle=False, **transducer)
            np.savez_compressed(folder / "words.npz", allow_pickle=False, **words)

    @classmethod
    def read(cls, path: Path) -> "Learned":
        """The inverse of `write`."""
        with _FORMAT.reading(path) as folder:
            words = folder.arrays("words")
            ezafe = EzafeTable(_table("word", words), _table("ending", words))
            return cls(
                G2P.from_arrays(folder.arrays("transducer")), ezafe, frozenset(_unpacked(words["taught"]))
            )


def _packed(words: Iterable[str]) -> NDArray[np.uint8]:
    return np.frombuffer("".join(f"{word}\n" for word in words).encode(), np.uint8)


def _unpacked(array: NDArray[np.uint8]) -> list[str]:
    return array.tobytes().decode().split("\n")[:-1]


def _table_arrays(name: str, table: Mapping[str, float]) -> dict[str, NDArray[Any]]:
    return {f"{name}s": _packed(table), f"{name}_ezafe": np.array(list(table.values()), np.float16)}


def _table(name: str, arrays: Mapping[str, NDArray[Any]]) -> dict[str, float]:
    return dict(zip(_unpacked(arrays[f"{name}s"]), arrays[f"{name}_ezafe"].tolist(), strict=True))
