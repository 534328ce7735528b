"""The shipped grammars, which are the only files that a client's grammar can draw on."""

from pathlib import Path

from nevisa_fst.store import shipped


def examples() -> dict[str, Path]:
    """Those that are whole tasks, by name."""
    return {file.stem: file for file in sorted(shipped("grammars").glob("*.jsgf"))}
