"""The task's sentences, and training text that has none of them."""

from collections import defaultdict
from functools import cached_property
from pathlib import Path

from nevisa_fst import persian
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report
from nevisa_fst.store import numbered_lines
from recipes.fa.colloquial_text import Sentence
from recipes.fa.language_model import TUNING_FOLD, Corpora, letters_of
from recipes.fa.tag_set import tagged_sentences

TREEBANKS = ("fa_seraji-ud-dev", "fa_seraji-ud-test", "iperudt_train", "iperudt_dev", "iperudt_test")
"""Those that may be trained on, whatever their names say."""

_QUOTED_WORDS = 4  # A shorter sentence turns up inside others by chance.


class Texts:
    """Each part is read when it is first needed."""

    def __init__(self, data: Path) -> None:
        self.data = data
        lines = numbered_lines(data / "tasks/phrases-1000.txt")
        self.task = [words for _, line in lines if (words := tuple(persian.normalize(line).split()))]
        self.vocabulary = sorted({word for sentence in self.task for word in sentence})
        self._letters = set(map(letters_of, self.task))
        self._by_opening = defaultdict(list)
        for sentence in self.task:
            if len(sentence) >= _QUOTED_WORDS:
                self._by_opening[sentence[:_QUOTED_WORDS]].append(sentence)

    @cached_property
    def corpora(self) -> Corpora:
        return Corpora.read(self.data)

    @cached_property
    def split(self) -> tuple[list[Sentence], list[Sentence]]:
        """The text to train on, and the text to fit interpolation weights on."""
        rest, held_out = self.corpora.hold_out(TUNING_FOLD)
        pooled = rest.pooled()
        if leaked := self._letters & set(map(letters_of, [*pooled, *held_out])):
            raise NevisaError(f"{len(leaked)} of the task's sentences are still in the training text")
        training = [sentence for sentence in pooled if not self.gives_away(sentence)]
        report(f"Dropped {len(pooled) - len(training)} more that have a sentence of the task inside them")
        return training, [sentence for sentence in held_out if not self.gives_away(sentence)]

    @cached_property
    def treebank_tags(self) -> list[list[str]]:
        files = (self.data / "treebanks" / f"{name}.conllu.gz" for name in TREEBANKS)
        return [
            [tag for _, tag in sentence]
            for file in files
            for sentence in tagged_sentences(file)
            if not self.gives_away(tuple(word for word, _ in sentence))
        ]

    def gives_away(self, sentence: Sentence) -> bool:
        """Whether it is one of the task's sentences, however it is spaced, or quotes one."""
        return letters_of(sentence) in self._letters or any(
            sentence[start : start + len(quoted)] == quoted
            for start in range(len(sentence))
            for quoted in self._by_opening.get(sentence[start : start + _QUOTED_WORDS], ())
        )
