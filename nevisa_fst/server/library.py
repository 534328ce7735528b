"""The grammars that a client may name: the shipped ones, and those in the operator's folder."""

from pathlib import Path

from nevisa_fst.store import shipped

_COMPANIONS = (".dic", ".rivals", ".syms", ".md")


def examples() -> dict[str, Path]:
    """Those that are whole tasks, by name."""
    return {file.stem: file for file in sorted(shipped("grammars").glob("*.jsgf"))}


def named_grammars(folder: Path | None) -> dict[str, Path]:
    """A client's text is only ever looked up here, and never made into a path. The operator's files win."""
    files = sorted(it for it in folder.glob("[!.]*") if it.is_file()) if folder else []
    own = {file.stem: file for file in files if file.suffix not in _COMPANIONS and file.name[-1] != "~"}
    return examples() | {f"std.{it.stem}": it for it in sorted(shipped("grammars").glob("std/*.jsgf"))} | own
