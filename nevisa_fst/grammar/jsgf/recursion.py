"""A finite-state machine can return to a rule only as the very last thing that the rule does."""

from collections.abc import Mapping

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import Reference, Rule, references


def check_recursion(targets: Mapping[Reference, Rule]) -> None:
    uses = {rule: list(references(rule.body)) for rule in dict.fromkeys(targets.values())}
    circle = _circles({rule: [targets[use[0]] for use in used] for rule, used in uses.items()})
    for rule, used in uses.items():
        for reference, first, last in used:
            if circle[targets[reference]] is not circle[rule]:
                continue
            if rule.has_script:
                raise FormatError(
                    f"{reference.place}: <{rule.name}> comes back to itself and has SISR tags, "
                    "which is not supported; write a repeat instead"
                )
            if not last:
                kind = "left" if first else "centre"
                through = "" if targets[reference] is rule else f" through <{reference.name}>"
                raise FormatError(
                    f"{reference.place}: <{rule.name}> is {kind}-recursive{through}; "
                    "a rule may come back to itself only at its very end, so repeat with + or * instead, "
                    "or in SRGS with a count of 1-"
                )


def _circles(callees: Mapping[Rule, list[Rule]]) -> dict[Rule, Rule]:
    """One leader for all the rules that lead to each other (Kosaraju's strongly connected components)."""
    callers: dict[Rule, list[Rule]] = {rule: [] for rule in callees}
    finished, seen, stack = [], set(), [(rule, False) for rule in callees]
    while stack:
        rule, done = stack.pop()
        if done:
            finished.append(rule)
        elif rule not in seen:
            seen.add(rule)
            stack.append((rule, True))
            for callee in callees[rule]:
                callers[callee].append(rule)
                stack.append((callee, False))
    leaders: dict[Rule, Rule] = {}
    for leader in reversed(finished):
        pending = [leader]
        while pending:
            if (rule := pending.pop()) not in leaders:
                leaders[rule] = leader
                pending += callers[rule]
    return leaders
