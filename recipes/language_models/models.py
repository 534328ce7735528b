"""The models that are compared, each made once and kept as a file."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from nevisa_fst import lm
from nevisa_fst.lm.clustering import cluster_words
from nevisa_fst.persian.tagging import default_tagger
from nevisa_fst.progress import report, track
from nevisa_fst.store import DEFAULT_MODEL, fingerprint
from recipes.language_models.text import TREEBANKS, Texts

BUILD = Path("build/_language_models")
SMOOTHING = "witten-bell"
CLASSES, CLUSTERED_WORDS = 200, 20_000
GRAPH_NGRAMS = 100_000

_REVISION = 1  # Raise it when the same data should give other models.


class Models:
    """All have the task's vocabulary. Each method gives a file for `--grammar` or `read_model`."""

    def __init__(self, data: Path) -> None:
        self.texts = Texts(data)
        sources = [data / "text", data / "tasks/phrases-1000.txt", DEFAULT_MODEL / "tagger"]
        sources += [data / "treebanks" / f"{name}.conllu.gz" for name in TREEBANKS]
        self.folder = BUILD / fingerprint(_REVISION, CLASSES, CLUSTERED_WORDS, GRAPH_NGRAMS, *sources)[:8]

    def uniform(self) -> Path:
        """No language model: every word, and the end of the sentence, is as likely as any other."""
        return self._kept(
            "uniform", lambda: lm.estimate([self.texts.vocabulary], order=1, smoothing=SMOOTHING)
        )

    def unigram(self) -> Path:
        """Small enough to compose with the syntax."""
        text, words = self.texts.split[0], self.texts.vocabulary
        return self._kept(
            "words-1", lambda: lm.estimate(text, order=1, smoothing=SMOOTHING, vocabulary=words)
        )

    def pos(self, order: int = 3, smoothing: str = SMOOTHING, *, treebanks: bool = False) -> Path:
        """The n-grams are of the tagger's tags on all the text, or of the treebanks' own tags."""
        return self._kept(
            f"pos-{order}-{smoothing}{'-treebanks' * treebanks}",
            lambda: lm.estimate_tags(
                self.texts.split[0],
                self.texts.treebank_tags if treebanks else self._tags,
                default_tagger().distribution,
                order=order,
                smoothing=smoothing,
                vocabulary=self.texts.vocabulary,
            ),
        )

    def classes(self, smoothing: str = SMOOTHING) -> Path:
        return self._kept(
            f"classes-3-{smoothing}",
            lambda: lm.estimate_classes(
                self.texts.split[0], self._class_of, smoothing=smoothing, vocabulary=self.texts.vocabulary
            ),
        )

    def words(self, smoothing: str = SMOOTHING) -> Path:
        return self._kept(f"words-3-{smoothing}", lambda: self._word_model(smoothing))

    def pruned_words(self) -> Path:
        return self._kept("words-3-pruned", lambda: lm.prune(self._word_model(SMOOTHING), size=GRAPH_NGRAMS))

    def words_and_classes(self) -> Path:
        def fitted() -> lm.Mixture:
            parts = [lm.read_model(path) for path in (self.words(), self.classes())]
            mixture = lm.Mixture.fitted(parts, self.texts.split[1])
            report(f"Weights: words {mixture.weights[0]:.2f}, classes {mixture.weights[1]:.2f}")
            return mixture

        return self._kept("words-and-classes", fitted)

    def _word_model(self, smoothing: str) -> lm.NgramModel:
        return lm.estimate(self.texts.split[0], smoothing=smoothing, vocabulary=self.texts.vocabulary)

    @cached_property
    def _tags(self) -> list[list[str]]:
        return list(map(default_tagger().tag, track(self.texts.split[0], "Tagging")))

    @cached_property
    def _class_of(self) -> dict[str, int]:
        text = self.texts.split[0]
        words = [*lm.frequent_words(text, CLUSTERED_WORDS), *self.texts.vocabulary]
        return cluster_words(text, CLASSES, vocabulary=words)

    def _kept(self, name: str, make: Callable[[], lm.LanguageModel]) -> Path:
        if not (path := self.folder / f"{name}.npz").is_file():
            report(f"Making {path}")
            lm.write_model(make(), path)
        return path
