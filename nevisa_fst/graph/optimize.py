"""Determinising, minimising and pushing. None of them changes what a path costs, beyond rounding."""

from dataclasses import replace

import numpy as np
import pywrapfst

from nevisa_fst.graph.machine import Fst, Machine, joined

_COST_STEP = 1 / 1024  # Costs this close count as equal, or hardly any states would merge.
_PUSH_ITERATIONS = 100


def determinized(fst: Fst) -> Fst:
    return pywrapfst.determinize(fst, delta=_COST_STEP)


def minimized(fst: Fst) -> Fst:
    """Merge states with equal futures, leaving labels and weights where they are."""
    fst = pywrapfst.arcmap(fst, delta=_COST_STEP, map_type="quantize")
    encoder = pywrapfst.EncodeMapper(fst.arc_type(), encode_labels=True, encode_weights=True)
    return fst.encode(encoder).minimize().decode(encoder)


def pushed(machine: Machine) -> Machine:
    """Move weights so that the probabilities out of every state have the same sum.

    A token's cost then reflects all the words that it may become, and the beam compares like with like.
    Pushing toward a sum of one diverges on back-off models, whose total mass is above one. So final
    states are led back to the start, and the potentials are the dominant eigenvector of that machine.
    """
    source, target = machine.arcs["source"].astype(np.intp), machine.arcs["target"].astype(np.intp)
    probability, ending = (
        np.exp(-machine.arcs["cost"].astype(float)),
        np.exp(-machine.final_cost.astype(float)),
    )
    mass = np.ones(machine.states)
    for _ in range(_PUSH_ITERATIONS):
        onward = (
            np.bincount(source, probability * mass[target], machine.states) + ending * mass[machine.start]
        )
        mass = onward + 0.1 * mass  # The remainder damps the oscillation of periodic machines.
        mass = np.maximum(mass / mass.max(), 1e-200)
    potential = np.log(mass[machine.start] / mass)
    table = joined(machine.arcs)
    table["cost"] += potential[target] - potential[source]
    return replace(machine, arcs=table, final_cost=machine.final_cost - potential)
