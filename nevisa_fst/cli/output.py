"""Where `nevisa transcribe` puts its results: on standard output, or in a file for each recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from nevisa_fst.cli.formats import Format, format_channels, format_result
from nevisa_fst.errors import NevisaError

if TYPE_CHECKING:
    from nevisa_fst import Result


class Output:
    """Making one refuses what could not be written, before the work and not after it."""

    def __init__(
        self,
        ids: Sequence[str],
        layout: Format,
        folder: Path | None,
        *,
        overwrite: bool,
        each_channel: bool = False,
    ) -> None:
        self._format = format_channels if each_channel else format_result
        self._is_spaced = each_channel and layout == Format.TEXT and len(ids) > 1
        self._layout, self._files = layout, dict[str, Path]()
        if folder is None:
            if layout.is_document and len(ids) > 1:
                raise NevisaError(
                    f"{layout} holds one recording, and there are {len(ids)}; give --output-dir"
                )
            return
        if folder.exists() and not folder.is_dir():
            raise NevisaError(f"{folder}: is a file; --output-dir names a folder")
        taken = set()
        for id in ids:
            name = Path(id + layout.suffix)
            if name.anchor or ".." in name.parts or "\0" in id:
                raise NevisaError(f"the id {id!r} names no file inside {folder}; rename it")
            if (file := folder / name) in taken:
                raise NevisaError(
                    f"several recordings have the id {id}; give the folder above them, to tell them apart"
                )
            if file.exists() and not overwrite:
                raise NevisaError(f"{file}: exists; pass --overwrite, or choose another folder")
            taken.add(file)
            self._files[id] = file
        folder.mkdir(parents=True, exist_ok=True)

    def write(self, id: str, result: "Result") -> None:
        from nevisa_fst.store import write_lines

        lines = self._format(id, result, self._layout)
        if file := self._files.get(id):
            file.parent.mkdir(parents=True, exist_ok=True)
            write_lines(file, lines)
        else:
            for line in lines:
                print(line, flush=True)
            if self._is_spaced:  # A recording has any number of lines.
                print(flush=True)

    def skip(self) -> None:
        """Keep printed lines in step with the files."""
        if not self._files:
            print(flush=True)
