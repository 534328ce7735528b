"""Settings, which are frozen dataclasses, from the tables of a JSON or TOML file."""

import dataclasses
import difflib
import math
import typing
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from nevisa_fst.errors import FormatError
from nevisa_fst.store.text import read_text

Settings = TypeVar("Settings")


@contextmanager
def reading_toml(path: Path) -> Iterator[dict[str, Any]]:
    """A file's table. What is wrong with it, or with settings that the block makes of it, names the file."""
    import tomllib  # Recognition reads no TOML, and should start quickly.

    try:
        yield tomllib.loads(read_text(path))
    except RecursionError:
        raise FormatError(f"{path}: its lists or tables nest too deeply; no setting needs that") from None
    except (ValueError, OverflowError) as error:
        raise FormatError(f"{path}: {error}") from error


def with_table(defaults: Settings, table: object, place: str = "") -> Settings:
    """`defaults` with the values in `table`, nested settings included. A `ValueError` names what is wrong."""
    if not isinstance(table, dict):
        raise ValueError(f"{place.rstrip('.')} must be a table of settings")
    hints = typing.get_type_hints(type(defaults))
    kinds = {name: kind for name, kind in hints.items() if typing.get_origin(kind) is not typing.ClassVar}
    changes = {}
    for name, value in table.items():
        if name not in kinds:
            close = difflib.get_close_matches(name, kinds, 1)
            cure = f"did you mean {close[0]}?" if close else f"choose from {', '.join(kinds)}"
            raise ValueError(f"{place}{name} is not a setting; {cure}")
        if dataclasses.is_dataclass(kinds[name]):
            changes[name] = with_table(getattr(defaults, name), value, f"{place}{name}.")
        else:
            changes[name] = _checked(kinds[name], value, place + name)
    return typing.cast("Settings", dataclasses.replace(typing.cast("Any", defaults), **changes))


def _checked(kind: Any, value: object, name: str) -> Any:
    if typing.get_origin(kind) is tuple:
        if not isinstance(value, list | tuple):
            raise ValueError(f"{name} must be a list")
        if not dataclasses.is_dataclass(each := typing.get_args(kind)[0]):
            return tuple(_checked(each, item, f"an item of {name}") for item in value)
        return tuple(with_table(typing.get_args(kind)[0](), item, f"{name}.") for item in value)
    if typing.get_origin(kind) is typing.Literal:
        if value not in typing.get_args(kind):
            raise ValueError(f"{name} is {value!r}; choose from {', '.join(typing.get_args(kind))}")
        return value
    if kind is float and type(value) is int:
        return float(value)
    if isinstance(value, float) and math.isnan(value):
        raise ValueError(f"{name} is not a number")
    if type(value) is kind:
        return value
    raise ValueError(f"{name} is {value!r}, but must be of type {kind.__name__}")
