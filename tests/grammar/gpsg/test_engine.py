"""The parser and the approximation against brute force on random grammars, and on known languages."""

import random
from itertools import permutations, product

import pytest

from nevisa_fst.errors import FormatError, NevisaError
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.gpsg.approximation import Approximation
from nevisa_fst.grammar.gpsg.flattening import approximate
from nevisa_fst.lexicon import Language

LONGEST = 4
WORDS = {"a": ("X", "+"), "b": ("X", "-"), "c": ("Y", "+-")}


@pytest.fixture
def syntax_of(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "toy.gpsg").write_text(text, encoding=encoding)
        return read_syntax(path, Language("toy", ()))

    return read


def strings(words, longest):
    return [it for length in range(longest + 1) for it in product(words, repeat=length)]


def random_rules(chance):
    """Each is (mother, daughters, unordered). A category is (name, F as +, - , shared or free, brackets)."""

    def category(names, brackets=("",)):
        return (
            chance.choice(names),
            chance.choice(["+", "-", "shared", "shared", "free"]),
            chance.choice(brackets),
        )

    rules = []
    for mother in "SSAABB":
        daughters = [category("SABXXYY")]
        daughters += [category("SABXY", ["", "", "()", "{}"]) for _ in range(chance.randrange(3))]
        chance.shuffle(daughters)
        rules.append((category(mother), daughters, chance.random() < 0.3))
    return rules + [(category(mother), [category("XY")], False) for mother in "SAB"]


def as_text(rules):
    def written(name, value, brackets):
        return brackets[:1] + name + {"shared": "[F]", "free": ""}.get(value, f"[F{value}]") + brackets[1:]

    lines = ["features F: + -", "words X[F+]: a", "words X[F-]: b", "words Y: c", "order: X < Y"]
    for mother, daughters, unordered in rules:
        lines.append(
            f"{written(*mother)} -> " + (", " if unordered else " ").join(written(*it) for it in daughters)
        )
    return "\n".join(lines)


def derived(rules):
    """Every short sentence, by applying the rules until nothing is new."""
    phrases = {(name, value): set() for name in "SABXY" for value in "+-"}
    for word, (name, values) in WORDS.items():
        for value in values:
            phrases[name, value].add((word,))
    size = None
    while size != (size := sum(map(len, phrases.values()))):
        for ((mother, own, _), daughters, unordered), shared in product(rules, "+-"):
            values = {"shared": shared, "free": "+-", "+": "+", "-": "-"}
            counts = [{"": [1], "()": [0, 1], "{}": range(LONGEST)}[it[2]] for it in daughters]
            for times in (it for it in product(*counts) if sum(it) <= LONGEST):
                row = tuple(it for it, count in zip(daughters, times, strict=True) for _ in range(count))
                for order in set(permutations(row)) if unordered else [row]:
                    names = "".join(it[0] for it in order)
                    if unordered and "X" in names.partition("Y")[2]:
                        continue
                    found = {()}
                    for name, value, _ in order:
                        parts = set().union(*(phrases[name, it] for it in values[value]))
                        found = {a + b for a in found for b in parts if len(a + b) <= LONGEST}
                    for value in values[own]:
                        phrases[mother, value] |= found
    return phrases["S", "+"] | phrases["S", "-"]


def test_random_grammars_against_enumeration(syntax_of):
    sizes = []
    for seed in range(60):
        syntax = syntax_of(as_text(rules := random_rules(random.Random(seed))))
        expected, parser = derived(rules), Parser(syntax)
        assert {it for it in strings(WORDS, LONGEST) if parser.parse(it)} == expected, seed
        sizes.append(len(expected))
    assert sum(0 < size < 100 for size in sizes) > 20


def test_approximations_of_random_grammars(syntax_of):
    """With every phrase embedded, four words need a depth of 3 at most, unless a rule has one daughter."""
    exact = 0
    for seed in range(40):
        rules = random_rules(random.Random(seed))
        expected = derived(rules)
        for declaration in ("", "\nembedded: A B\ndepth: 3"):
            try:
                automaton = approximate(syntax_of(as_text(rules) + declaration), list(WORDS))
            except FormatError as error:
                assert "passes the limit" in str(error)
                continue
            accepted = set(filter(automaton.accepts, strings(WORDS, LONGEST)))
            assert accepted <= expected, seed
            exact += accepted == expected and bool(expected)
    assert exact > 50


@pytest.mark.parametrize("depth", range(4))
def test_centre_embedding_stops_at_the_depth_and_keeps_agreement(syntax_of, depth):
    syntax = syntax_of(f"""
        features PLU: + -
        embedded: REL
        depth: {depth}
        S -> N[PLU] (REL) V[PLU]
        REL -> S
        words N[PLU-]: cat
        words N[PLU+]: cats
        words V[PLU-]: runs
        words V[PLU+]: run
    """)
    automaton, parser = approximate(syntax, ["cat", "cats", "runs", "run"]), Parser(syntax)
    automaton = Approximation.from_arrays(automaton.arrays())
    for clauses in range(1, 5):
        for nouns, verbs in product(product([0, 1], repeat=clauses), repeat=2):
            words = [["cat", "cats"][it] for it in nouns] + [["runs", "run"][it] for it in verbs]
            assert bool(parser.parse(words)) == (nouns == verbs[::-1])
            assert automaton.accepts(words) == (nouns == verbs[::-1] and clauses <= depth + 1)


@pytest.mark.parametrize("rules", ["S -> A\nS -> T B\nT -> S", "S -> A T\nS -> A\nT -> B (T)"])
def test_left_and_right_recursion_have_no_limit(syntax_of, rules):
    syntax = syntax_of(f"depth: 0\nwords A: a\nwords B: b\n{rules}")
    words = ["a"] + ["b"] * 60
    assert Parser(syntax).parse(words)
    assert approximate(syntax, ["a", "b"]).accepts(words)


def test_the_cheapest_of_billions_of_trees(syntax_of):
    parser = Parser(syntax_of("words A: a\nS -> A\nS -> S S / 1\nS -> A S"))
    assert parser.parse(["a"] * 25).brackets() == "(S (A a) " * 24 + "(S (A a))" + ")" * 24


def test_orders_follow_from_each_other(syntax_of):
    parser = Parser(syntax_of("order: A < B\norder: B < C\nS -> C, A\nwords A: a\nwords B: b\nwords C: c"))
    assert (bool(parser.parse("ac")), bool(parser.parse("ca"))) == (True, False)


def test_head_features_rise_unless_the_mother_sets_them(syntax_of):
    syntax = syntax_of("""
        features PLU GEN: + -
        features PER: 1 2 3
        head: PLU PER
        S[PLU+] -> *N N
        words N[PER=1|2, PLU-, GEN+]: a
        words N[PER=3]: b
    """)
    assert syntax.features.write(Parser(syntax).parse(["a", "b"]).category) == "S[PLU+,PER=1|2]"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(syntax_of, encoding):
    assert Parser(syntax_of("S →\tA  B \r\n\r\nwords A: a # one\r\nwords B:\tb\r\n", encoding)).parse(
        ["a", "b"]
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("S -> NOUNS", "NOUNS has no rule and no word; did you mean NOUN"),
        ("S -> NOUN[PLUR+]", "PLUR is not declared; did you mean PLU"),
        ("S -> NOUN[PLU=1]", "PLU has no value «1»"),
        ("S -> NOUN[PLU+, PLU-]", "two values"),
        ("S -> (NOUN)", "not optional"),
        ("S ->", "not optional"),
        ("S -> (NOUN", "each daughter"),
        ("S -> *NOUN *NOUN", "one head"),
        ("S -> NOUN, NOUN NOUN", "commas"),
        ("S -> " + "NOUN " * 9, "8 daughters"),
        ("NOUN -> S", "a word's category"),
        ("S NOUN", "is not a rule"),
        ("order: S < NOUN < S", "before itself"),
        ("T -> T NOUN", "ever comes down to words"),
        ("depth: 9", "from 0 to 3"),
        ("start: T", "«T» has no rule"),
        ("features PLU: 1", "declared once"),
    ],
)
def test_mistakes_name_their_line(syntax_of, line, message):
    with pytest.raises(FormatError, match=f"toy.gpsg:4: .*{message}"):
        syntax_of(f"features PLU: + -\nwords NOUN: a\nS -> NOUN\n{line}")


def test_a_very_long_sentence_is_refused(syntax_of):
    with pytest.raises(NevisaError, match="limit of 80"):
        Parser(syntax_of("S -> A\nwords A: a")).parse(["a"] * 81)
