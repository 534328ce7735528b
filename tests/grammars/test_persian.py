"""The Persian syntax: its own examples, sentences that it must refuse, and its approximation."""

import math
import random
from pathlib import Path

import pytest

from benchmarks.syntax import in_person
from nevisa_fst.grammar import find_grammar
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.gpsg.flattening import approximate
from nevisa_fst.grammar.gpsg.rules import closure
from nevisa_fst.persian import normalize, persian

SYNTAX = read_syntax(find_grammar(Path("persian")), persian())
PARSER = Parser(SYNTAX)
WORDS = normalize(
    "من ما او کتاب کتاب‌ها کتاب‌های خانه خوب خیلی این سه را به از و اما که اگر باید دیروز آنچه "
    "رفتم رفتیم رفت رفتند خواندم خواند بخوانم گفت است بودم رفته شد خواهم می‌توانم دارم زیباست"
).split()


def parses(text):
    return PARSER.parse(normalize(text).split()) is not None


@pytest.mark.parametrize("rule", SYNTAX.rules, ids=lambda rule: rule.place.rpartition(":")[2])
def test_a_rule_builds_its_examples(rule):
    assert rule.examples
    for example in rule.examples:
        assert PARSER.parse(example.split(), rule), example


def test_every_category_can_stand_in_a_sentence():
    below = {
        name: {it.category.name for rule in rules for it in rule.daughters}
        for name, rules in SYNTAX.rules_for.items()
    }
    assert closure(below, SYNTAX.start) | {SYNTAX.start} >= below.keys()


@pytest.mark.parametrize(
    "frame",
    [
        "{} به خانه رفت{}",
        "کتاب را {} خواند{}",
        "{} کتابی را که دیروز خریدم خواند{}",
        "اگر {} خسته بود{} باران می‌بارید",
    ],
)
def test_pronouns_agree_with_their_verbs(frame):
    endings = {"من": "م", "تو": "ی", "او": "", "ما": "یم", "شما": "ید", "آنها": "ند"}
    for pronoun, own in endings.items():
        assert [it for it in endings.values() if parses(frame.format(pronoun, it))] == [own], pronoun


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("دانشجویان آمدند", "دانشجویان آمدم"),
        ("من و شما رفتیم", "من و شما رفتید"),
        ("من می‌توانم بروم", "من می‌توانم بروی"),
        ("او رفته بود", "او رفته بودم"),
        ("ما خواهیم رفت", "ما خواهند رفت"),
        ("ما خسته‌ایم", "ما خسته‌اند"),
        ("کتاب را خواندم", "کتاب را رفتم"),
        ("کتاب را خواندم", "را کتاب خواندم"),
        ("من درو بستم", "من درو بستی"),
        ("من دارم کتاب می‌خوانم", "من دارم کتاب می‌خوانی"),
        ("من سردمه", "تو سردمه"),
        ("گفتم بهش", "بهش به"),
        ("تو را دیدم", "تو دیدم"),
        ("کتاب‌های من گم شد", "کتاب‌های گم را من من شد"),
        ("به مدرسه رفتم", "مدرسه به رفتم"),
        ("این کتاب خوب است", "این است کتاب خوب"),
        ("کتاب و دفتر خریدم", "کتاب دفتر و خریدم"),
    ],
)
def test_minimal_pairs(right, wrong):
    assert (parses(right), parses(wrong)) == (True, False)


def test_the_command_prints_a_tree_or_a_dash(nevisa):
    done = nevisa("parse", stdin="من كتاب را خواندم.\n\nرا به و\n".encode())
    tree = "(U (SUBJ (N من)) (OBJ (N4 (N کتاب)) (RA را)) (V1 (V خواندم)))"
    assert (done.returncode, done.stdout.splitlines()) == (0, [tree, "-", "-"])
    assert "(N[PLU-,GEN-,PRO+,PER=1,KIND=personal] من)" in nevisa("parse", "--features", "من رفتم").stdout
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert nevisa("parse", "من كتاب را خواندم", **ascii_only).stdout == tree + "\n"
    assert "is not a syntax" in nevisa("parse", "--grammar", "digits", "یک").stderr


@pytest.mark.parametrize(
    ("verb", "old", "new", "past", "changed"),
    [
        ("رفتم", "1Sing", "3Sing", True, "رفت"),
        ("کرد", "3Sing", "1Sing", True, "کردم"),
        ("می‌رود", "3Sing", "2Sing", False, "می‌روی"),
        ("رفته‌ام", "1Sing", "3Sing", False, "رفته است"),
        ("است", "3Sing", "1Sing", False, "هستم"),
    ],
)
def test_the_benchmark_changes_only_the_person(verb, old, new, past, changed):
    assert in_person(verb, old, new, past) == changed


def sampled(chance, name, values, depth, budget):
    """The words of a random phrase, by the rules alone; `None` at a dead end."""
    if name not in SYNTAX.rules_for:
        fitting = [
            word
            for word in WORDS
            for it in SYNTAX.entries(word)
            if it.name == name and SYNTAX.features.consistent(it.values & values)
        ]
        return [chance.choice(fitting)] if fitting else None
    if (depth := depth - (name in SYNTAX.embedded)) < 0 or not budget:
        return None
    rules = [it for it in SYNTAX.rules_for[name] if SYNTAX.features.consistent(it.mother.values & values)]
    for rule in (
        chance.choices(rules, [math.exp(-it.cost) for it in rules], k=1 + (budget > 10)) if rules else ()
    ):
        bindings = rule.mother.values & values | SYNTAX.features.anything & ~rule.mother.shared
        for feature, field in SYNTAX.features.fields.items():
            if sum(bool(it.category.shared & field) for it in rule.daughters) > 1:
                bindings = chance.choice(SYNTAX.features.choices(bindings, feature))
        dot, words = rule.start, []
        while words is not None and not (dot.complete and (not dot.steps or chance.random() < 0.7)):
            daughter, dot = chance.choice(dot.steps)
            more = sampled(chance, daughter.name, daughter.given(bindings), depth, budget - 1)
            words = words + more if more and len(words + more) <= 16 else None
        if words:
            return words
    return None


def nesting(tree):
    below = 0 if isinstance(tree.children, str) else max(map(nesting, tree.children))
    return below + (tree.category.name in SYNTAX.embedded)


def test_the_approximation_accepts_what_the_parser_does_up_to_its_depth():
    automaton, chance = approximate(SYNTAX, WORDS), random.Random(0)
    sentences = list(
        filter(None, (sampled(chance, "U", SYNTAX.features.anything, 1, 14) for _ in range(900)))
    )
    clauses = [
        words for words in sentences if len(words) < 9 and PARSER.parse(words, SYNTAX.rules_for["INNER"][0])
    ]
    sentences += [
        ["من", "کتاب", "را", "که", *inner, "خواندم"] for inner in clauses if not nesting(PARSER.parse(inner))
    ]
    assert len(sentences) > 150
    assert all(PARSER.parse(words) and automaton.accepts(words) for words in sentences)
    assert sum(nesting(PARSER.parse(words)) == 1 for words in sentences) > 10

    verdicts = []
    for words in sentences:
        place = chance.randrange(len(words))
        before, after = words[:place], words[place + 1 :]
        for corrupted in (
            before + after,
            [*before, chance.choice(WORDS), *after],
            chance.sample(words, len(words)),
        ):
            tree = PARSER.parse(corrupted)
            if tree is None or nesting(tree) <= SYNTAX.depth:
                assert automaton.accepts(corrupted) == (tree is not None), corrupted
                verdicts.append(tree is not None)
    assert min(verdicts.count(True), verdicts.count(False)) > 100

    too_deep = normalize("من کتاب را که او به خانه که ما رفتیم رفت خواندم").split()
    assert PARSER.parse(too_deep)
    assert not automaton.accepts(too_deep)
