"""Seeded random grammars, as JSGF text and as the language that their rules define."""

import math
import random

WORDS = "abc"
_HALF = math.log(2)


class RandomGrammar:
    """`main` imports `lib`. Rules come in pairs that may call each other last, and earlier pairs anywhere."""

    def __init__(self, seed, *, plain=False):
        """A `plain` one has one public rule, and no quotes or imports."""
        self._random, self._plain = random.Random(seed), plain
        self.rules = {}
        for rule in range(6):
            first = rule - rule % 2
            self.rules[rule] = self._node(3, [*range(first)], [first, first + 1])
        self.roots = [5] if plain else self._random.choice([[5], [4, 5], [2, 3, 5]])

    def _node(self, depth, anywhere, last):
        draw = self._random
        kinds = ["word"] * 7 + ["rule"] * 5 + ["quoted", "NULL"] + ["VOID"] * (draw.random() < 0.3)
        if depth:
            kinds += ["series", "choice"] * 4 * depth + ["[]", "*", "+", "tag"] * 2
        match kind := draw.choice(kinds):
            case "rule" if anywhere + last:
                return kind, draw.choice(anywhere + last)
            case "word" | "rule":
                return "word", draw.choice(WORDS)
            case "quoted":
                return "word" if self._plain else kind, " ".join(draw.choices(WORDS, k=2))
            case "series":
                early = [self._node(depth - 1, anywhere, []) for _ in range(draw.randint(1, 2))]
                return kind, [*early, self._node(depth - 1, anywhere, last)]
            case "choice":
                items = [self._node(depth - 1, anywhere, last) for _ in range(draw.randint(2, 3))]
                weights = [draw.choice([0.25, 1, 7]), *draw.choices([0, 0.5, 1, 3, 40], k=len(items) - 1)]
                return kind, items, weights if draw.random() < 0.5 else None
            case "[]" | "tag":
                return kind, self._node(depth - 1, anywhere, last)
            case "*" | "+":
                return kind, self._node(depth - 1, anywhere, [])
        return (kind,)

    def files(self):
        def text(name, rules, public, imports=""):
            lines = [
                f"{'public ' * (rule in public)}<r{rule}> = {self._text(self.rules[rule], 0)};"
                for rule in rules
            ]
            return "\n".join(["#JSGF V1.0;", f"grammar {name};", imports, *lines, ""])

        if self._plain:
            return {"main.jsgf": text("main", range(6), self.roots)}
        return {
            "lib.jsgf": text("lib", range(2), range(2)),
            "main.jsgf": text("main", range(2, 6), self.roots, "import <lib.*>;"),
        }

    def _text(self, node, binding):
        """Brackets stand only where precedence needs them: 0 is a whole rule, 1 a series, 2 an operand."""
        match node:
            case "word", text:
                return f"({text})" if " " in text and binding == 2 else text
            case "quoted", text:
                return f'"{text}"'
            case "rule", rule:
                return f"<r{rule}>"
            case "series", items:
                text = " ".join(self._text(item, 1) for item in items)
                return f"({text})" if binding == 2 else text
            case "choice", items, weights:
                marks = [f"/{weight}/ " for weight in weights] if weights else [""] * len(items)
                text = " | ".join(mark + self._text(item, 1) for mark, item in zip(marks, items, strict=True))
                return f"({text})" if binding else text
            case "[]", item:
                return f"[{self._text(item, 0)}]"
            case "tag", item:
                return f"{self._text(item, 2)} {{t}}"
            case sign, item:
                return self._text(item, 2) + sign
        return f"<{node[0]}>"

    def costs(self, longest):
        """The least fixed point of the rules, read as equations between sets of sentences."""
        known, previous = {rule: {} for rule in self.rules}, None
        while known != previous:
            previous = dict(known)
            for rule, body in self.rules.items():
                known[rule] = _language(body, known, longest)
        whole = _union((known[root], math.log(len(self.roots))) for root in self.roots)
        return {" ".join(sentence): cost for sentence, cost in whole.items()}


def _language(node, known, longest):
    match node:
        case "word" | "quoted", text:
            return {text.replace(" ", ""): 0.0}
        case "rule", rule:
            return known[rule]
        case "series", items:
            whole = {"": 0.0}
            for item in items:
                whole = _product(whole, _language(item, known, longest), longest)
            return whole
        case "choice", items, weights:
            weights = weights or [1] * len(items)
            pairs = zip(items, weights, strict=True)
            return _union(
                (_language(item, known, longest), math.log(sum(weights) / w)) for item, w in pairs if w
            )
        case "[]", item:
            return _union([(_language(item, known, longest), _HALF), ({"": 0.0}, _HALF)])
        case "*", item:
            return _language(("[]", ("+", item)), known, longest)
        case "+", item:
            whole = once = _union([(_language(item, known, longest), _HALF)])
            for _ in range(longest):
                whole = _union([(once, 0.0), (_product(whole, once, longest), 0.0)])
            return whole
        case "tag", item:
            return _language(item, known, longest)
    return {"": 0.0} if node == ("NULL",) else {}


def _union(parts):
    whole = {}
    for part, extra in parts:
        for sentence, cost in part.items():
            whole[sentence] = min(cost + extra, whole.get(sentence, math.inf))
    return whole


def _product(left, right, longest):
    return _union(
        ({head + tail: cost for tail, cost in right.items() if len(head + tail) <= longest}, extra)
        for head, extra in left.items()
    )
