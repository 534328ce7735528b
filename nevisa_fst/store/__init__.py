"""Files on disk: text as people save it, versioned folders, atomic writes, and the project's own data."""

from nevisa_fst.store.atomic import discard, remove_leftovers, replacing_file, replacing_folder
from nevisa_fst.store.digests import fingerprint
from nevisa_fst.store.folder import DAMAGE, Folder, FolderFormat, save_array
from nevisa_fst.store.places import DEFAULT_MODEL, cache_folder, shipped
from nevisa_fst.store.settings import reading_toml, with_table
from nevisa_fst.store.text import (
    DIRECTION_MARKS,
    decode_text,
    numbered_lines,
    read_start,
    read_text,
    uncommented_lines,
    write_lines,
)

__all__ = [
    "DAMAGE",
    "DEFAULT_MODEL",
    "DIRECTION_MARKS",
    "Folder",
    "FolderFormat",
    "cache_folder",
    "decode_text",
    "discard",
    "fingerprint",
    "numbered_lines",
    "read_start",
    "read_text",
    "reading_toml",
    "remove_leftovers",
    "replacing_file",
    "replacing_folder",
    "save_array",
    "shipped",
    "uncommented_lines",
    "with_table",
    "write_lines",
]
