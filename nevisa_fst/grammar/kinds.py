"""Telling the kind of a grammar from its suffix and its first lines."""

import re
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import openfst
from nevisa_fst.lm.arpa import ARCHIVE_MAGIC
from nevisa_fst.store import read_start

KINDS = {
    **dict.fromkeys((".jsgf", ".gram", ".jsg"), "jsgf"),
    **dict.fromkeys((".fst", ".att"), "openfst"),
    **dict.fromkeys((".grxml", ".xml"), "xml"),
    ".ini": "rhasspy",
    ".json": "vosk",
    ".kws": "keywords",
    **{f".{kind}": kind for kind in ("abnf", "fsg", "arpa", "loop", "pairs", "gpsg")},
}
"""By suffix."""

_CODE = (".yaml", ".yml", ".toml", ".html", ".htm", ".vxml", ".py", ".js", ".sh")
_SIGNS = {
    "abnf": r"\A\s*#ABNF\b",
    "xml": r"\A\s*<(\?xml|!DOCTYPE|!--|grammar\s+\w+[:=])",
    "jsgf": r"^[ \t]*(#JSGF|public[ \t]*<[^<>\n]*>[ \t]*=)",
    "gpsg": r"^[ \t]*#GPSG\b",
    "fsg": r"^[ \t]*FSG_BEGIN\b",
    "arpa": r"^[ \t]*\\data\\[ \t]*$",
    "vosk": r'\A\s*\[\s*"',
    "rhasspy": r"\A(?:\s*+[#;].*+)*+\s*+\[(?!(?i:sil|noise|unk)\])[\w .-]*\][ \t]*$",
    "keywords": r"^[^#\n/]*+/(?:[\d.]++[eE][-+]?\d++|\d++\.\d++)/[ \t]*$",
}


def grammar_kind(path: Path) -> str:
    start, suffix = read_start(path), path.suffix.lower()
    if start.startswith(openfst.MAGIC):
        return "openfst"
    if start.startswith(ARCHIVE_MAGIC):
        return "model"
    # The signs are ASCII, which shows through any of the encodings once NULs and marks are dropped.
    text = re.sub(rb"[\0\x06]", b"", start).decode("ascii", "ignore").replace("\r", "\n")
    if suffix == ".gram" and re.search(_SIGNS["abnf"], text):  # Both standards claim this suffix.
        return "abnf"
    if suffix in KINDS:
        return KINDS[suffix]
    kinds = [kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.M)]
    kinds += [KINDS[suffix] for suffix in map(str.lower, reversed(path.suffixes)) if suffix in KINDS]
    if suffix in _CODE and not kinds:
        raise FormatError(
            f"{path}: a {suffix} file is not a grammar; use .txt for phrases, or {' '.join(KINDS)}"
        )
    return kinds[0] if kinds else "phrases"
