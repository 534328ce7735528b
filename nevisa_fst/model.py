"""A model: everything that recognition needs, in one folder."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, AcousticModel, HybridModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.ctc.letters import spelled_language
from nevisa_fst.ctc.model import FILES, CtcModel
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.graph import GraphSettings
from nevisa_fst.languages import named_language
from nevisa_fst.lexicon import Language, read_lexicon, write_lexicon
from nevisa_fst.lm import ClassModel, LanguageModel, Mixture, NgramModel
from nevisa_fst.lm.mixture import weighted_parts
from nevisa_fst.search import SearchSettings
from nevisa_fst.search.confidence import Calibration
from nevisa_fst.store import Folder, FolderFormat, fingerprint, with_table, write_lines
from nevisa_fst.store.named_models import NAMED_MODELS, model_folder, named_folder

_ARRAYS = "gmm network projection canonical origin voice mapping transform diction lm rescoring classes"
MODEL_FORMAT = FolderFormat("model", 3, optional=(*(f"{name}.npz" for name in _ARRAYS.split()), *FILES))

_NGRAM_FILES = ("lm", "rescoring", "classes")
_KINDS: dict[str, type[Acoustics]] = {kind.kind: kind for kind in (AcousticModel, HybridModel, CtcModel)}
_CERTAIN = Calibration(20.0, 0.0)
_MOST_ORDER, _MOST_LOGARITHM = 1000, 1e4


@dataclass(frozen=True)
class Confidence:
    """The defaults are the weights that were fitted for a Persian GMM, rounded."""

    ngram_word: Calibration = field(default=Calibration(-1.0, 0.4, -0.2, 0.3, -0.5))
    grammar_word: Calibration = field(default=Calibration(-1.7, 0.2, 0.9, 1.2, 7.4, -5.9, -0.2, 1.3))
    sentence: Calibration = field(default=Calibration(-2.8, 0.3, 0.0, 2.1, 9.1, -5.4, -0.4, 1.0))
    """That a sentence of the grammar was said. A sentence's confidence is this times the next three."""
    speech: Calibration = _CERTAIN
    """That there was speech at all."""
    choice: Calibration = _CERTAIN
    """That of the grammar's sentences it was this one."""
    rival: Calibration = field(default=Calibration(0.0, 0.5))
    """That it was none of the sentence's rivals. The log-odds are the margin over the best of those."""

    def __post_init__(self) -> None:
        if not np.isfinite(astuple(self)).all():
            raise ValueError("the weights of confidence must be finite")


@dataclass(frozen=True)
class Decoding:
    """The scales and beams that suit a model."""

    graph: GraphSettings = field(default_factory=GraphSettings)
    ngram: SearchSettings = field(default_factory=lambda: SearchSettings(lattice_beam=5.0))
    grammar: SearchSettings = field(
        default_factory=lambda: SearchSettings(beam=20.0, max_active=2500, lattice_beam=8.0)
    )
    """A closed grammar cannot recover from a pruned word, but its graph is small, so its beam is wide."""
    confidence: Confidence = field(default_factory=Confidence)
    reject_below: float = 0.7
    """Under a closed grammar, a sentence of less confidence is not understood."""

    def __post_init__(self) -> None:
        if not 0 <= self.reject_below <= 1:
            raise ValueError("reject_below must be from 0 to 1")


@dataclass(frozen=True)
class Model:
    path: Path
    language: Language
    acoustic: Acoustics
    decoding: Decoding
    base: str = field(default="", kw_only=True)
    """A model in the package whose n-grams this one shares, and whose network gives its partial results."""

    @classmethod
    def load(cls, path: Path | None = None) -> "Model":
        """Open a folder or a named model; by default that of `$NEVISA_MODEL`, or else the embedded one."""
        return MODEL_FORMAT.read(model_folder(path), cls._read)

    @classmethod
    def _read(cls, folder: Folder) -> "Model":
        header = folder.header
        if header["version"] < 3:
            header = header | {
                "kind": (HybridModel if "log_mel" in header else AcousticModel).kind,
                "base": "",
            }
        if header["kind"] not in _KINDS or header["base"] not in ("", *NAMED_MODELS):
            raise ValueError("its kind or its base is not one that this release knows")
        acoustic = _KINDS[header["kind"]].read(folder)
        try:
            language = named_language(header["language"])
        except NevisaError as error:
            raise ModelError(f"{folder.path}: {error}") from error
        language = replace(language, phones=acoustic.hmms.phones[len(FILLERS) :])
        if isinstance(acoustic, CtcModel):
            language = spelled_language(language, acoustic.letters)
        if header["lexicon"]:
            language = language.with_lexicon(read_lexicon(folder.path / "lexicon.txt"))
        decoding = with_table(Decoding(), header["decoding"], "decoding.")
        return cls(folder.path, language, acoustic, decoding, base=header["base"])

    def drafting(self) -> Acoustics:
        """What partial results come from: the base model, if it can search this one's graphs."""
        base = _named_acoustics(self.base) if self.base and self.acoustic.front_end.encoder else self.acoustic
        return base if base.hmms.fingerprint == self.acoustic.hmms.fingerprint else self.acoustic

    def prepare(self) -> None:
        """Load any encoder now, and download it if need be."""
        if encoder := self.acoustic.front_end.encoder:
            encoder.load()
        if isinstance(self.acoustic, CtcModel):
            self.acoustic.front_end.network.session()

    def save(
        self,
        lm: NgramModel | None,
        rescoring: LanguageModel | None = None,
        *,
        skipped: Sequence[str] | None = None,
    ) -> None:
        """Write the model to its path, with the n-gram model of its graph and perhaps a larger one.

        That may be a mixture of one model of words and one of classes. With no `lm` it has those of its
        `base`. `skipped` is the list of what training left out.
        """
        language, parts = self.language, weighted_parts(rescoring) if rescoring else []
        if [type(part) for part, _ in parts] != [NgramModel, ClassModel][: len(parts)]:
            raise ValueError("a model rescores with n-grams of words, and perhaps then of classes")
        header = {"language": language.name, "lexicon": bool(language.lexicon), "rescoring": bool(rescoring)}
        header |= {"base": "" if lm else self.base, "decoding": asdict(self.decoding)}
        header |= {"class_weight": parts[1][1] if parts[1:] else 0.0}
        header |= {"kind": self.acoustic.kind, **self.acoustic.header()}
        with MODEL_FORMAT.writing(self.path, header) as folder:
            self.acoustic.write_arrays(folder)
            with MODEL_FORMAT.checking(self.path):
                type(self.acoustic).read(Folder(folder, header))
            for name, ngrams in zip(_NGRAM_FILES, (lm, *(part for part, _ in parts)), strict=False):
                if ngrams:
                    np.savez_compressed(folder / f"{name}.npz", allow_pickle=False, **ngrams.to_arrays())
            if language.lexicon:
                write_lexicon(language.lexicon, folder / "lexicon.txt")
            if skipped is not None:
                write_lines(folder / "skipped.txt", skipped)

    def language_model(self) -> NgramModel:
        """The n-gram model for dictation. Only compiling needs it, so it is read on demand."""
        return MODEL_FORMAT.read(self._ngram_folder, lambda folder: _ngrams(folder, "lm"))

    def rescoring_model(self) -> NgramModel | None:
        return MODEL_FORMAT.read(
            self._ngram_folder,
            lambda folder: _ngrams(folder, "rescoring") if folder.header["rescoring"] else None,
        )

    def rescoring_mixture(self) -> LanguageModel | None:
        """`rescoring_model`, mixed with the model's n-grams of word classes if it has any."""

        def read(folder: Folder) -> LanguageModel | None:
            if not (words := self.rescoring_model()) or not (weight := folder.header.get("class_weight")):
                return words
            if not 0 < weight < 1:
                raise ValueError("its class_weight must be from 0 to 1")
            return Mixture.of(
                [words, ClassModel.from_arrays(_checked(folder, "classes"))], [1 - weight, weight]
            )

        return MODEL_FORMAT.read(self._ngram_folder, read)

    def language_model_digest(self) -> str:
        def digest(folder: Folder) -> str:
            weight = folder.header.get("class_weight")
            names = _NGRAM_FILES[: 1 + bool(folder.header["rescoring"]) + bool(weight)]
            return fingerprint(*(folder.path / f"{name}.npz" for name in names), *[weight] * bool(weight))

        return MODEL_FORMAT.read(self._ngram_folder, digest)

    @property
    def _ngram_folder(self) -> Path:
        return named_folder(self.base) if self.base else self.path


@cache
def _named_acoustics(name: str) -> Acoustics:
    return Model.load(named_folder(name)).acoustic


def _ngrams(folder: Folder, name: str) -> NgramModel:
    return NgramModel.from_arrays(_checked(folder, name))


def _checked(folder: Folder, name: str) -> dict[str, NDArray[Any]]:
    arrays = folder.arrays(name)
    if arrays["order"] > _MOST_ORDER:
        raise ValueError(f"{name}.npz gives an impossible order")
    if any(abs(arrays[key]).max(initial=0) > _MOST_LOGARITHM for key in ("log_probability", "log_backoff")):
        raise ValueError(f"{name}.npz holds impossible probabilities")
    return arrays
