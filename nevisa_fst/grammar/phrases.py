"""Grammars made from plain lines of text. Lines that start with `#` are comments."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import GARBAGE, MOST_WORDS, AcceptorBuilder, WordAcceptor, too_large
from nevisa_fst.grammar.markup import refuse_markup
from nevisa_fst.lexicon import is_tag
from nevisa_fst.progress import log
from nevisa_fst.store import uncommented_lines

Normalize = Callable[[str], str]
Line = tuple[Sequence[str], str]
"""Words, and the place where they stand."""

_SILENCE = re.compile(r"</?s>|<(?:eps|epsilon|sil)>|\[(?:sil|noise)\]|\+\+[a-z]+\+\+|!sil\b", re.I)


def spoken_words(text: str, normalize: Normalize, place: str = "the text") -> list[str]:
    """The normalised words of a text, less its tags. `GARBAGE` alone is kept.

    Only the usual marks of silence go without a warning, since `<name>` may have been meant as a rule.
    """
    if text == GARBAGE:
        return [GARBAGE]
    if text.count(" ") > MOST_WORDS:
        raise too_large(place)
    words = []
    for word in normalize(_SILENCE.sub(" ", text)).split():
        if is_tag(word):
            log.warning("%s: %s is not a word and is left out", place, word)
        else:
            words.append(word)
    return words


def read_lines(path: Path, normalize: Normalize) -> Iterator[Line]:
    return spoken_lines(uncommented_lines(path), normalize, str(path))


def spoken_lines(lines: Iterable[tuple[str, str]], normalize: Normalize, name: str) -> Iterator[Line]:
    """The normalised words of each text that has any."""
    empty = True
    for text, place in lines:
        refuse_markup(text, place)
        if words := spoken_words(text, normalize, place):
            empty = False
            yield words, place
        else:
            log.warning("%s: holds no words and is left out", place)
    if empty:
        raise FormatError(f"{name}: holds no phrases; write one on each line")


def phrase_acceptor(phrases: Iterable[Sequence[str]]) -> WordAcceptor:
    return phrase_tree((phrase, "the text") for phrase in phrases)


def phrase_tree(lines: Iterable[Line]) -> WordAcceptor:
    """Any one of the distinct lines, each as likely as any other."""
    builder, children, ends = AcceptorBuilder(""), dict[tuple[int, str], int](), set[int]()
    for words, place in lines:
        state = 0
        for word in words:
            if (state, word) not in children:
                children[state, word] = builder.new_state()
                builder.add(state, word, children[state, word], place=place)
            state = children[state, word]
        ends.add(state)
    builder.final_costs = dict.fromkeys(ends, math.log(len(ends)))
    return builder.finish()


def word_loop(lines: Iterable[Line]) -> WordAcceptor:
    """Ahadi's (1999) no-grammar task: one or more of the words, in any order."""
    builder = AcceptorBuilder("")
    places = {word: place for words, place in reversed(list(lines)) for word in words}
    after = builder.new_state()
    for word, place in places.items():
        builder.add(0, word, after, math.log(len(places)), place)
    # Ending is as likely as any one word.
    builder.add(after, None, 0, math.log1p(1 / len(places)))
    builder.final_costs[after] = math.log(len(places) + 1)
    return builder.finish()


def word_pairs(lines: Iterable[Line]) -> WordAcceptor:
    """Ahadi's (1999) word-pair grammar: a word may be followed, with equal odds, by what follows it here."""
    builder, edge = AcceptorBuilder(""), ""
    followers: dict[str, dict[str, str]] = defaultdict(dict)
    for words, place in lines:
        for word, follower in pairwise([edge, *words, edge]):
            followers[word].setdefault(follower, place)
    state = {word: builder.new_state() if word else 0 for word in followers}
    for word, following in followers.items():
        cost = math.log(len(following))
        for follower, place in following.items():
            if follower == edge:
                builder.final_costs[state[word]] = cost
            else:
                builder.add(state[word], follower, state[follower], cost, place)
    return builder.finish()
