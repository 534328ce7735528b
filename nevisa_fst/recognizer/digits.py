"""A result with its numbers in digits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from nevisa_fst.persian.text.digits import find_numerals, with_digits
from nevisa_fst.recognizer.result import Result, Word

_PAUSE_SECONDS = 1.5  # No number goes on after so long a pause.


def in_digits(result: Result) -> Result:
    passages = tuple(it._replace(result=in_digits(it.result)) for it in result.utterances)
    words = (word for it in passages for word in it.result.words) if passages else _words(result.words)
    written = replace(result, words=tuple(words), utterances=passages)
    # The best sentence is known with its pauses, and the others only as text.
    alternatives = (
        replace(it, text=written.text if it.text == result.text else with_digits(it.text))
        for it in result.alternatives
    )
    return replace(written, alternatives=tuple(alternatives))


def _words(words: Sequence[Word]) -> Iterator[Word]:
    cuts = [at for at in range(1, len(words)) if words[at].start - words[at - 1].end > _PAUSE_SECONDS]
    for first, last in pairwise([0, *cuts, len(words)]):
        run, done = words[first:last], 0
        for start, end, text in find_numerals([word.word for word in run]):
            yield from run[done:start]
            yield Word(text, run[start].start, run[end - 1].end, min(it.confidence for it in run[start:end]))
            done = end
        yield from run[done:]
