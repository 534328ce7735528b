"""Every way that the tests damage one file of a stored folder."""

import io
import json
from functools import partial

import numpy as np

_WRONG_VALUES = [None, "x", -1, 0, 1.5, 10**6, 10**30, True, [], [[]], {}, float("nan"), float("inf")]


def damaged_files(file, others=()):
    """Pairs of a description and a function that gives the file's new bytes, or `None` to remove it."""
    data = file.read_bytes()
    yield "removed", lambda: None
    for size in sorted({0, 9, len(data) // 2, max(0, len(data) - 3)}):
        yield f"cut to {size}", lambda size=size: data[:size]
    for place in (8, 20, 70, len(data) // 2, len(data) - 30):
        if 0 <= place < len(data):
            yield f"byte {place} flipped", partial(_flipped, data, place)
    for other in others:
        if (other / file.name).is_file() and (other / file.name).read_bytes() != data:
            yield f"from {other.name}", (other / file.name).read_bytes
    if file.suffix == ".json":
        for name, header in _damaged_values(json.loads(data)):
            yield name, lambda header=header: json.dumps(header).encode()
    elif file.suffix == ".npy":
        for name, change in _array_changes(np.load(file)):
            yield name, lambda change=change: _saved(np.save, change())
    elif file.suffix == ".npz":
        with np.load(file) as archive:
            arrays = dict(archive)
        for key, array in arrays.items():
            rest = {name: arrays[name] for name in arrays if name != key}
            yield f"{key} removed", lambda rest=rest: _saved(np.savez, **rest)
            for name, change in _array_changes(array):
                yield f"{key} {name}", lambda k=key, change=change: _saved(np.savez, **arrays | {k: change()})


def _flipped(data, place):
    return data[:place] + bytes([data[place] ^ 0x55]) + data[place + 1 :]


def _saved(save, *arrays, **named):
    save(stream := io.BytesIO(), *arrays, **named)
    return stream.getvalue()


def _damaged_values(value):
    yield from ((f"= {wrong!r}", wrong) for wrong in _WRONG_VALUES if repr(wrong) != repr(value))
    if isinstance(value, dict):
        for key in value:
            yield f"{key} removed", {name: value[name] for name in value if name != key}
            yield from ((f"{key} {name}", value | {key: new}) for name, new in _damaged_values(value[key]))
    elif isinstance(value, list) and value:
        yield "shortened", value[:-1]
        yield "reversed", value[::-1]
        yield from ((f"last {name}", [*value[:-1], new]) for name, new in _damaged_values(value[-1]))


def _array_changes(array):
    flat = array.reshape(-1)
    yield "a scalar", lambda: np.array(3)
    yield "with another axis", lambda: array[..., None]
    if array.ndim:
        yield "empty", lambda: array[:0]
        yield "shortened", lambda: array[:-1]
        yield "narrowed", lambda: array[..., :-1]
        yield "doubled", lambda: np.concatenate([array, array])
        yield "reversed", lambda: array[::-1]
        yield "flattened", lambda: flat
    if array.dtype.kind in "iufb":
        for kind in ("f8", "f2", "i8", "u1", "?", "U3", "c8", ">f4"):
            yield f"as {kind}", lambda kind=kind: array.astype(kind)
    for field in (array.dtype.names or (None,)) if array.size else ():
        kind = array.dtype[field] if field else array.dtype
        if kind.kind == "f":
            values = [np.nan, np.inf, -np.inf, 0, -50, np.finfo(kind).max]
        else:
            values = {0, np.iinfo(kind).max, max(-7, np.iinfo(kind).min)} if kind.kind in "iu" else ()
        for value in values:
            for name, place in (("first", 0), ("middle", len(flat) // 2), ("all", slice(None))):
                yield f"{name} {field or 'value'} {value}", partial(_set, array, field, place, value)


def _set(array, field, place, value):
    flat = array.flatten()
    (flat[field] if field else flat)[place] = value
    return flat.reshape(array.shape)
