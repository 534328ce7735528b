"""Train the default model's G2P transducer and ezafe probabilities."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

from nevisa_fst.grammar import ngram_acceptor
from nevisa_fst.lexicon.g2p import G2P
from nevisa_fst.lexicon.stored import store_guesses
from nevisa_fst.model import Model
from nevisa_fst.persian.core import core_lexicon
from nevisa_fst.persian.learned import Learned
from nevisa_fst.persian.names import name_lexicon
from nevisa_fst.persian.phonology import plain
from nevisa_fst.progress import report
from nevisa_fst.recognizer.compiling import STORED_GUESSES
from nevisa_fst.store import DEFAULT_MODEL
from nevisa_fst.training.g2p import Entry, train_g2p
from recipes.fa.dictionaries import read_dictionaries
from recipes.fa.ezafe import estimate_ezafe, treebank_observations
from recipes.fa.vowelled import Token, read_sentences

Votes = dict[str, Counter[tuple[str, ...]]]
"""For each word, how often each set of possible readings is attested."""

# The Seraji treebank has the sentences of the vowelled text, which marks their ezafe itself.
_TREEBANKS = ("iperudt_train", "iperudt_dev", "iperudt_test")
_LITERAL_ODDS = 3.0
_HOMOGRAPH_SHARE = 0.6
_MOST_COPIES = 3
_LEAST_SHARE = 0.2  # A rarer mark is more likely misplaced than forgotten elsewhere.
# Shadda; the kasra of ey; sukun before a consonant yeh; sukun on a last heh.
_FORGOTTEN_MARKS = ((r"(.)\1", r"\1"), ("ey(?![aeoAiu])", "i"), ("(?<=[^aeoAiu])y", "iy"), ("(?<=e)h$", ""))


def build(data: Path, output: Path) -> None:
    """Train on everything, and write the folder that the Persian pronouncer reads."""
    report("Training the G2P transducer")
    learn(data, read_sentences(data)).write(output)


def store_vocabulary() -> None:
    """Pronounce the dictation vocabulary ahead, which spares a user's first dictation that."""
    model = Model.load(DEFAULT_MODEL)
    words = ngram_acceptor(model.language_model(), model.language.normalize).words
    store_guesses(model.language, list(dict.fromkeys(" ".join(words).split())), STORED_GUESSES)


def learn(data: Path, sentences: Sequence[Sequence[Token]], names_left_out: Collection[str] = ()) -> Learned:
    """What these vowelled sentences, the dictionaries and the treebanks teach."""
    tokens = [token for sentence in sentences for token in sentence]
    votes = collect_votes(tokens, read_dictionaries(data))
    observations = chain(
        ((token.word, token.ezafe) for token in tokens),
        *(treebank_observations(data / "treebanks" / f"{name}.conllu.gz") for name in _TREEBANKS),
    )
    ezafe = estimate_ezafe((word, linked) for word, linked in observations if len(word.split()) == 1)
    return Learned(learn_g2p(votes, set(names_left_out) - votes.keys()), ezafe, frozenset(votes))


def collect_votes(tokens: Iterable[Token], entries: Iterable[tuple[str, str]]) -> Votes:
    """One vote for each fully vowelled token and each dictionary entry."""
    votes: Votes = defaultdict(Counter)
    for token in tokens:
        if token.readings:
            votes[token.word][token.readings] += 1
    for word, phones in entries:
        votes[word][(phones,)] += 1
    return dict(votes)


def learn_g2p(votes: Votes, left_out: Collection[str] = ()) -> G2P:
    """Train twice: the vowelled text does not tell o from u, so a model of the rest decides between them."""
    names = {word: entry for word, entry in name_lexicon().items() if word not in votes}
    core = {word: plain(it.readings[0][0]) for word, it in (names | core_lexicon()).items() if len(word) > 1}
    core = {word: phones for word, phones in core.items() if word not in left_out and not word.isascii()}
    votes = {word: ballots for word, ballots in votes.items() if word not in left_out and word not in core}
    certain: Votes = {
        word: Counter({readings: count for readings, count in ballots.items() if len(readings) == 1})
        for word, ballots in votes.items()
    }
    arbiter = train_g2p([*core.items(), *_entries(certain, None)])
    return train_g2p([*core.items(), *_entries(votes, arbiter)])


def _entries(votes: Votes, arbiter: G2P | None) -> Iterable[Entry]:
    for word, ballots in sorted(votes.items()):
        is_open = any(len(readings) > 1 for readings in ballots)
        guesses = arbiter.pronounce(word, paths=32) if arbiter and is_open else ()
        support = {"".join(phones): weight for phones, weight in guesses}
        support |= {readings[0]: float(count) for readings, count in ballots.items() if len(readings) == 1}
        tally: Counter[str] = Counter()
        for readings, count in ballots.items():
            tally[_choose(readings, support)] += count
        tally = _fully_marked(tally)
        most = max(tally.values(), default=0)
        for phones, count in tally.items():
            if count >= _HOMOGRAPH_SHARE * most:
                # Repeating the frequent words makes the n-gram remember them even where they are irregular.
                yield from [(word, phones)] * min(count.bit_length(), _MOST_COPIES)


def _choose(readings: tuple[str, ...], support: Mapping[str, float]) -> str:
    literal = readings[0]
    return max(readings, key=lambda it: support.get(it, 0.0) * (_LITERAL_ODDS if it == literal else 1.0))


def _fully_marked(tally: Counter[str]) -> Counter[str]:
    """Give a reading the votes of those that it would become if marks were left out, as they often are."""
    groups: dict[str, list[str]] = defaultdict(list)
    for phones, _ in tally.most_common():
        groups[_less_marked(phones)[0]].append(phones)
    merged: Counter[str] = Counter()
    for group in groups.values():
        total = sum(tally[phones] for phones in group)
        attested = [phones for phones in group if tally[phones] >= _LEAST_SHARE * total]
        merged[max(attested, key=lambda phones: _less_marked(phones)[1])] = total
    return merged


def _less_marked(phones: str) -> tuple[str, int]:
    """What is read if the marks that are most often forgotten are missing, and how many those are."""
    marks = 0
    for pattern, replacement in _FORGOTTEN_MARKS:
        phones, count = re.subn(pattern, replacement, phones)
        marks += count
    return phones, marks
