"""A model: everything that recognition needs, in one folder."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, field, replace
from pathlib import Path

import numpy as np

from nevisa_fst.acoustic import FILLERS, AcousticModel, HybridModel
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.graph import GraphSettings
from nevisa_fst.languages import named_language
from nevisa_fst.lexicon import Language, read_lexicon, write_lexicon
from nevisa_fst.lm import NgramModel
from nevisa_fst.search import SearchSettings
from nevisa_fst.search.confidence import Calibration
from nevisa_fst.store import DEFAULT_MODEL, Folder, FolderFormat, fingerprint, with_table, write_lines

_ARRAYS = "gmm network projection canonical origin voice mapping transform diction rescoring"
MODEL_FORMAT = FolderFormat("model", 2, optional=tuple(f"{name}.npz" for name in _ARRAYS.split()))

_MOST_ORDER, _MOST_LOGARITHM = 1000, 1e4


@dataclass(frozen=True)
class Confidence:
    """The defaults are the weights that were fitted for a Persian GMM, rounded."""

    ngram_word: Calibration = field(default=Calibration(-1.0, 0.4, -0.2, 0.3, -0.5))
    grammar_word: Calibration = field(default=Calibration(-1.7, 0.2, 0.9, 1.2, 7.4, -5.9, -0.2, 1.3))
    sentence: Calibration = field(default=Calibration(-2.8, 0.3, 0.0, 2.1, 9.1, -5.4, -0.4, 1.0))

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
    acoustic: AcousticModel | HybridModel
    decoding: Decoding

    @classmethod
    def load(cls, path: Path | None = None) -> "Model":
        """Open a model's folder, by default the Persian model in the package."""
        return MODEL_FORMAT.read(path or DEFAULT_MODEL, cls._read)

    @classmethod
    def _read(cls, folder: Folder) -> "Model":
        header = folder.header
        acoustic = HybridModel.read(folder) if "log_mel" in header else AcousticModel.read(folder)
        try:
            language = named_language(header["language"])
        except NevisaError as error:
            raise ModelError(f"{folder.path}: {error}") from error
        language = replace(language, phones=acoustic.hmms.phones[len(FILLERS) :])
        if header["lexicon"]:
            language = language.with_lexicon(read_lexicon(folder.path / "lexicon.txt"))
        return cls(folder.path, language, acoustic, with_table(Decoding(), header["decoding"], "decoding."))

    def save(
        self, lm: NgramModel, rescoring: NgramModel | None = None, *, skipped: Sequence[str] | None = None
    ) -> None:
        """Write the model to its path, with the n-gram model of its graph and perhaps a larger one.

        `skipped` is the list of what training left out.
        """
        language = self.language
        header = {"language": language.name, "lexicon": bool(language.lexicon), "rescoring": bool(rescoring)}
        header |= {"decoding": asdict(self.decoding), **self.acoustic.header()}
        with MODEL_FORMAT.writing(self.path, header) as folder:
            self.acoustic.write_arrays(folder)
            with MODEL_FORMAT.checking(self.path):
                type(self.acoustic).read(Folder(folder, header))
            for name, ngrams in (("lm", lm), ("rescoring", rescoring)):
                if ngrams:
                    np.savez_compressed(folder / f"{name}.npz", allow_pickle=False, **ngrams.to_arrays())
            if language.lexicon:
                write_lexicon(language.lexicon, folder / "lexicon.txt")
            if skipped is not None:
                write_lines(folder / "skipped.txt", skipped)

    def language_model(self) -> NgramModel:
        """The n-gram model for dictation. Only compiling needs it, so it is read on demand."""
        return MODEL_FORMAT.read(self.path, lambda folder: _ngrams(folder, "lm"))

    def rescoring_model(self) -> NgramModel | None:
        return MODEL_FORMAT.read(
            self.path, lambda folder: _ngrams(folder, "rescoring") if folder.header["rescoring"] else None
        )

    def language_model_digest(self) -> str:
        def digest(folder: Folder) -> str:
            names = ("lm", "rescoring") if folder.header["rescoring"] else ("lm",)
            return fingerprint(*(folder.path / f"{name}.npz" for name in names))

        return MODEL_FORMAT.read(self.path, digest)


def _ngrams(folder: Folder, name: str) -> NgramModel:
    arrays = folder.arrays(name)
    if arrays["order"] > _MOST_ORDER:
        raise ValueError(f"{name}.npz gives an impossible order")
    if any(abs(arrays[key]).max(initial=0) > _MOST_LOGARITHM for key in ("log_probability", "log_backoff")):
        raise ValueError(f"{name}.npz holds impossible probabilities")
    return NgramModel.from_arrays(arrays)
