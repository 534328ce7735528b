"""The front ends that a network can stand on, and their stored form."""

from dataclasses import asdict, replace
from typing import Any

from nevisa_fst.acoustic.network import Array
from nevisa_fst.features import LogMel
from nevisa_fst.features.pretrained import Pretrained
from nevisa_fst.store import with_table

NetworkFrontEnd = LogMel | Pretrained
"""Both go from samples to frames by `spectrum`, `normalised` and `stacked`, and training distorts between."""


def front_end_header(front_end: NetworkFrontEnd) -> dict[str, Any]:
    settings = {name: value for name, value in asdict(front_end).items() if name != "scaling"}
    return {front_end.name: settings}


def front_end_arrays(front_end: NetworkFrontEnd) -> dict[str, Array]:
    scaling = vars(front_end).get("scaling")
    return {} if scaling is None else {"scaling": scaling}


def read_front_end(header: dict[str, Any], weights: dict[str, Array]) -> NetworkFrontEnd:
    """It takes its own arrays out of `weights`."""
    if Pretrained.name not in header:
        return with_table(LogMel(), header[LogMel.name])
    return replace(with_table(Pretrained(), header[Pretrained.name]), scaling=weights.pop("scaling"))
