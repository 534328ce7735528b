"""A model: everything that recognition needs, in one folder."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from nevisa_fst.acoustic import FILLERS, AcousticModel
from nevisa_fst.graph import GraphSettings
from nevisa_fst.languages import named_language, with_user_lexicon
from nevisa_fst.lexicon import Language, read_lexicon, write_lexicon
from nevisa_fst.lm import NgramModel
from nevisa_fst.search import SearchSettings
from nevisa_fst.store import DEFAULT_MODEL, FolderFormat, fingerprint, with_table

MODEL_FORMAT = FolderFormat("model", 1)


@dataclass(frozen=True)
class Decoding:
    """The scales and beams that suit a model."""

    graph: GraphSettings = field(default_factory=GraphSettings)
    ngram: SearchSettings = field(default_factory=SearchSettings)
    grammar: SearchSettings = field(default_factory=lambda: SearchSettings(beam=40.0))
    """A closed grammar cannot recover from a pruned word, but its graph is small, so its beam is wide."""


@dataclass(frozen=True)
class Model:
    path: Path
    language: Language
    acoustic: AcousticModel
    decoding: Decoding

    @classmethod
    def load(cls, path: Path | None = None) -> "Model":
        """Open a model's folder, by default the Persian model in the package."""
        path = path or DEFAULT_MODEL
        with MODEL_FORMAT.reading(path) as folder:
            acoustic = AcousticModel.read(folder)
            language = replace(
                named_language(folder.header["language"]), phones=acoustic.hmms.phones[len(FILLERS) :]
            )
            if folder.header["lexicon"]:
                language = language.with_lexicon(read_lexicon(path / "lexicon.txt"))
            return cls(path, language, acoustic, with_table(Decoding(), folder.header["decoding"]))

    @staticmethod
    def save(
        path: Path, language: Language, acoustic: AcousticModel, decoding: Decoding, lm: NgramModel
    ) -> None:
        header = {"language": language.name, "lexicon": bool(language.lexicon), "decoding": asdict(decoding)}
        with MODEL_FORMAT.writing(path, header | acoustic.header()) as folder:
            acoustic.write_arrays(folder)
            np.savez_compressed(folder / "lm.npz", allow_pickle=False, **lm.to_arrays())
            if language.lexicon:
                write_lexicon(language.lexicon, folder / "lexicon.txt")

    def language_model(self) -> NgramModel:
        """The n-gram model for dictation. Only compiling needs it, so it is read on demand."""
        with MODEL_FORMAT.reading(self.path) as folder:
            return NgramModel.from_arrays(folder.arrays("lm"))

    def language_model_digest(self) -> str:
        with MODEL_FORMAT.reading(self.path):
            return fingerprint(self.path / "lm.npz")

    def with_lexicon(self, path: Path | None) -> "Model":
        """This model with the user's pronunciations before its own."""
        return replace(self, language=with_user_lexicon(self.language, path))
