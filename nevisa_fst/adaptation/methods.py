"""The methods by name, the order in which they combine, and the combinations that make no sense."""

import re
from collections.abc import Iterable
from itertools import combinations

from nevisa_fst.acoustic import AcousticModel, HybridModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.adaptation.fmllr import fmllr
from nevisa_fst.adaptation.front_ends import enhancing
from nevisa_fst.adaptation.map import map_adaptation
from nevisa_fst.adaptation.mapping import mapping
from nevisa_fst.adaptation.mllr import mllr
from nevisa_fst.adaptation.network import adapt_network
from nevisa_fst.adaptation.pmc import pc_pmc, pc_pmc_obstacle, pmc, pmc_obstacle
from nevisa_fst.adaptation.samples import Method, as_gmm
from nevisa_fst.adaptation.vtln import vtln
from nevisa_fst.audio.enhancement import ENHANCEMENTS
from nevisa_fst.errors import NevisaError

Chain = tuple[str, ...]

_COMBINING = ("pmc", "pc-pmc")

METHODS: dict[str, Method] = {
    **{name: enhancing(name) for name in ENHANCEMENTS},
    "vtln": vtln,
    "pmc": pmc,
    "pc-pmc": pc_pmc,
    "mapping": mapping,
    "fmllr": fmllr,
    "mllr": mllr,
    "map": map_adaptation,
    "network": adapt_network,
}
"""In the order of their work. PMC comes early, since it needs features that lead back to the spectrum."""

_OTHER_KIND = {
    AcousticModel.kind: "it has no network; try mllr",
    HybridModel.kind: "it is a network, without Gaussians or cepstra; try the method network",
}
_IN_TRAINING = {"cms": "front_end.subtract_mean", "rcc": "front_end.root", "pca": "a stage's pca"}


def chain_of(names: Iterable[str], acoustic: Acoustics) -> Chain:
    """Names, or names joined by `+`, in the order of their work."""
    asked = [name for text in names for name in re.split(r"[+,\s]+", text.lower()) if name]
    for name in asked:
        if name in _IN_TRAINING:
            raise NevisaError(
                f"{name} changes the features that the model was trained on; "
                f"set {_IN_TRAINING[name]} in a recipe for `nevisa train`"
            )
        if name not in METHODS:
            raise NevisaError(f"no method is called «{name}»; choose from: {', '.join(METHODS)}")
    chain = tuple(name for name in METHODS if name in asked)
    for pair in combinations(chain, 2):
        if reason := _clash(*pair):
            raise NevisaError(f"{' and '.join(pair)} do not combine: {reason}")
    for name in chain:
        if reason := _obstacle(name, acoustic):
            raise NevisaError(f"{name} cannot adapt this model: {reason}")
    return chain


def candidates(acoustic: Acoustics, paired: bool, *, simple: bool) -> list[Chain]:
    """What is worth trying when the user names nothing. The `simple` ones estimate a few values at most."""
    if simple:
        return [("vtln",)]
    chains: list[Chain] = [
        ("vtln",),
        ("vtln", "mllr"),
        ("pc-pmc",),
        ("pc-pmc", "mllr"),
        ("pc-pmc", "mllr", "map"),
    ]
    chains += [("fmllr",), *[("mapping",)] * paired, ("network",)]
    return [chain for chain in chains if not any(_obstacle(name, acoustic) for name in chain)]


def _clash(first: str, second: str) -> str | None:
    if second in ENHANCEMENTS or (first, second) == _COMBINING:
        return "they are two forms of one method, so choose one"
    if {first, second} & {*_COMBINING} and {first, second} & {*ENHANCEMENTS, "mapping"}:
        return "one takes the noise out of the speech, and the other puts it into the model"
    return None


def _obstacle(name: str, acoustic: Acoustics) -> str | None:
    if name in (*ENHANCEMENTS, "vtln"):
        return None
    if (name == "network") != (acoustic.kind == HybridModel.kind):
        return _OTHER_KIND[acoustic.kind]
    if name in _COMBINING:
        return (pmc_obstacle if name == "pmc" else pc_pmc_obstacle)(as_gmm(acoustic, name))
    return None
