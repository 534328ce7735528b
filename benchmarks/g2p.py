"""How well words are pronounced that training never saw. docs/results.md defines the measures."""

import re
import time
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

from benchmarks.figures import Figure
from nevisa_fst.lexicon import Lexicon
from nevisa_fst.persian.morphology import Analyser
from nevisa_fst.persian.phonology import VOWELS
from nevisa_fst.persian.pronouncer import pronounce
from recipes.fa.dictionaries import read_dictionaries
from recipes.fa.pronunciations import Votes, collect_votes, learn, learn_g2p
from recipes.fa.vowelled import Token, conventional, read_sentences

Part = Literal["test", "tuning"]

_TENTHS: dict[Part, int] = {"test": 0, "tuning": 1}


def figures(data: Path) -> Iterator[Figure]:
    found = measure(data)
    words = f"{found['g2p_words_right']:.1%} of {found['g2p_words']:,}"
    yield Figure("G2P: whole words right, on words left out", words, "60%")
    tokens = (
        f"{found['tokens_right']:.1%} of {found['tokens']:,} "
        f"({found['tokens_right_literally']:.1%} literally, "
        f"{found['tokens_right_in_any_variant']:.1%} in any variant, {found['tokens_with_open_reading']:.1%} "
        f"open, {found['tokens_excluded']:.1%} excluded, ezafe offered {found['ezafe_offered']:.1%})"
    )
    yield Figure("Tokens right, in vowelled text left out", tokens, "93%")
    yield Figure("G2P speed, one core", f"{found['g2p_words_per_second']:,.0f} words a second")


def measure(data: Path, part: Part = "test") -> dict[str, float]:
    """Shares from 0 to 1, counts and a speed. Settings and rules are chosen on the tuning part alone."""
    sentences = read_sentences(data)
    return measure_words(data, sentences, part) | measure_tokens(data, sentences, part)


def measure_words(data: Path, sentences: Sequence[Sequence[Token]], part: Part) -> dict[str, float]:
    """The transducer alone, on a tenth of the word types, which are left out of every source."""
    votes = collect_votes((token for sentence in sentences for token in sentence), read_dictionaries(data))
    words = [word for word in votes if is_in(part, word)]
    g2p = learn_g2p(votes, left_out={word for word in votes if is_in("test", word) or is_in(part, word)})
    g2p.pronounce(words[0])  # Compiles the search.
    started = time.process_time()
    guesses = [g2p.pronounce(word) for word in words]
    seconds = time.process_time() - started
    return {
        "g2p_words": len(words),
        "g2p_words_right": _share(
            bool(variants) and "".join(variants[0].phones) == _commonest(votes, word)
            for word, variants in zip(words, guesses, strict=True)
        ),
        "g2p_words_per_second": len(words) / seconds,
    }


def measure_tokens(data: Path, sentences: Sequence[Sequence[Token]], part: Part) -> dict[str, float]:
    """The whole pronouncer, on a tenth of the sentences of the vowelled text."""
    training, held_out = split_sentences(sentences, part)
    tokens = [token for token in held_out if token.readings]
    lexicon = pronounce(sorted({token.word for token in tokens}), Analyser(learn(data, training)))
    return {
        "tokens": len(tokens),
        "tokens_excluded": 1 - len(tokens) / len(held_out),
        "tokens_with_open_reading": _share(len(token.readings) > 1 for token in tokens),
        "tokens_right": _share(is_right(token, said(lexicon, token)[:1]) for token in tokens),
        "tokens_right_literally": _share(
            is_right(token._replace(readings=token.readings[:1]), said(lexicon, token)[:1])
            for token in tokens
        ),
        "tokens_right_in_any_variant": _share(is_right(token, said(lexicon, token)) for token in tokens),
        "ezafe_offered": _share(
            any(phones.endswith("e") and phones not in token.readings for phones in said(lexicon, token))
            for token in tokens
            if token.ezafe
        ),
    }


def is_in(part: Part, key: str) -> bool:
    """A fixed pseudo-random split, which keeps equal keys together."""
    return zlib.crc32(key.encode()) % 10 == _TENTHS[part]


def split_sentences(
    sentences: Sequence[Sequence[Token]], part: Part
) -> tuple[list[Sequence[Token]], list[Token]]:
    """The sentences to train on, and the tokens of `part`. Tuning never trains on the test part."""
    training: list[Sequence[Token]] = []
    held_out: list[Token] = []
    for sentence in sentences:
        text = " ".join(token.word for token in sentence)
        if is_in(part, text):
            held_out.extend(sentence)
        elif not is_in("test", text):
            training.append(sentence)
    return training, held_out


def said(lexicon: Lexicon, token: Token) -> list[str]:
    """The variants that the pronouncer gives for a token, the citation form first."""
    return ["".join(variant.phones) for variant in lexicon.get(token.word, ())]


def is_right(token: Token, variants: Iterable[str]) -> bool:
    """Whether a variant is a reading that the marks allow. Ezafe is not scored."""
    allowed = set(token.readings)
    if token.ezafe or re.search("[او]ی$", token.word):
        allowed |= {phones + ending for phones in token.readings for ending in _ezafe_endings(phones)}
    return any(conventional(phones) in allowed for phones in variants)


def _ezafe_endings(phones: str) -> tuple[str, ...]:
    # A last doubled consonant is heard as such only before a vowel: hadd-e.
    return ("ye",) if phones[-1] in VOWELS else ("e", phones[-1] + "e")


def _commonest(votes: Votes, word: str) -> str:
    tally: Counter[str] = Counter()
    for readings, count in votes[word].items():
        tally[readings[0]] += count
    return tally.most_common(1)[0][0]


def _share(outcomes: Iterable[bool]) -> float:
    counts = Counter(outcomes)
    return counts[True] / counts.total()
