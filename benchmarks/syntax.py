"""The Persian grammar on a treebank's sentences, whole and corrupted, and what its approximation costs."""

import random
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import run_nevisa
from nevisa_fst.corpus.conllu import Sentence, read_conllu
from nevisa_fst.grammar import find_grammar
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.gpsg.flattening import approximate
from nevisa_fst.persian import normalize, persian

LONGEST = 15
PRONOUNS = {"من": "1Sing", "تو": "2Sing", "او": "3Sing", "وی": "3Sing", "ما": "1Plur", "شما": "2Plur"}
PRONOUNS |= dict.fromkeys(map(normalize, ("آنها", "آنان", "ایشان")), "3Plur")
_ENDINGS = {"1Sing": "م", "2Sing": "ی", "3Sing": "د", "1Plur": "یم", "2Plur": "ید", "3Plur": "ند"}


def coverage(data: Path) -> Iterator[Figure]:
    treebank = read_conllu(data / "treebanks/fa_perdt-ud-dev.conllu.gz")
    short = [it for it in treebank if len(normalize(it.text).split()) <= LONGEST]
    sentences = [normalize(it.text).split() for it in short]
    parser, chance = Parser(read_syntax(find_grammar(Path("persian")), persian())), random.Random(0)

    def share(measure: str, tried: Sequence[Sequence[str]], target: str = "") -> Figure:
        parsed = sum(parser.parse(words) is not None for words in tried)
        return Figure(f"{measure}, of {len(tried)}", f"{parsed / len(tried):.1%}", target)

    began = time.process_time()
    yield share(f"Sentences of up to {LONGEST} words that parse", sentences, "75%")
    seconds = (time.process_time() - began) / len(sentences)
    yield Figure("Parsing one, with the look-up of its words", f"{seconds * 1000:.0f} ms", "50 ms")
    shuffles = [chance.sample(words, len(words)) for words in sentences]
    yield share("Shuffled", shuffles, "25% at most")
    wrong = [words for sentence in short for words in with_other_persons(sentence)]
    yield share("With a pronoun subject and the verb's person changed", wrong, "10% at most")

    every = sentences + shuffles + wrong
    automaton = approximate(parser.syntax, sorted({word for words in every for word in words}))
    same = sum(automaton.accepts(words) == (parser.parse(words) is not None) for words in every)
    yield Figure(f"All {len(every)}: the approximation agrees with the parser", f"{same / len(every):.2%}")


def compiling(data: Path) -> Iterator[Figure]:
    cost = run_nevisa("compile", "persian", "-o", OUTPUT / "persian")
    result = f"{cost.seconds:.0f} s, {cost.megabytes / 1000:.1f} GB"
    yield Figure("`nevisa compile persian`: the approximation, and its graph", result, "120 s, 4 GB")


def with_other_persons(sentence: Sentence) -> Iterator[list[str]]:
    """The sentence with the verb of its first pronoun subject in each of the two other persons."""
    for subject in sentence.words:
        if subject.deprel.startswith("nsubj") and (person := PRONOUNS.get(normalize(subject.form))):
            family = [
                word
                for word in sentence.words
                if word.number == subject.head
                or (word.head == subject.head and word.deprel[:3] in ("aux", "cop"))
            ]
            finite = [
                it for it in family if it.feats.get("Person", "") + it.feats.get("Number", "") == person
            ]
            if finite:
                verb = min(finite, key=lambda word: (word.lemma != "خواست", -word.number))
                forms = [token.form for token in sentence.tokens]
                place = next(index for index, token in enumerate(sentence.tokens) if verb in token.parts)
                for other in (it for it in _ENDINGS if it != person and it[1:] == person[1:]):
                    if changed := in_person(
                        normalize(forms[place]), person, other, verb.feats.get("Tense") == "Past"
                    ):
                        yield normalize(" ".join([*forms[:place], changed, *forms[place + 1 :]])).split()
                return


def in_person(verb: str, old: str, new: str, past: bool) -> str | None:
    """By its ending alone, so that the grammar's own conjugation has no part in its test."""
    if verb == "است":
        stem = "هست"
    elif old == "3Sing" and (past or verb.endswith("ست")):
        stem = verb + "\u200cا" * verb.endswith("ه")
    elif verb.endswith(_ENDINGS[old]):
        stem = verb.removesuffix(_ENDINGS[old])
    else:
        return None
    if new != "3Sing":
        return stem + _ENDINGS[new]
    if stem.endswith("\u200cا"):
        return stem.removesuffix("\u200cا") + " است"
    return stem if past or stem.endswith("ست") else stem + "د"
