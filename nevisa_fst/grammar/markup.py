"""Telling markup and code from phrases, since the normaliser would make words of either."""

import re

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.scanner import shown

_SIGNS = re.compile(
    r"""
    [{}|] | </(?!s>)\w | /> | <[?!]\w | <!-- | <[\w:-]++\s++[\w:-]++=      # Tags and alternatives.
    | ^(?:public\s*+)? (?:<[^<>]++> | \$\w++ | [A-Za-z_][\w.-]*+) \s*+ (?:::=|:=|=|->)  # A definition.
    | ^(?:-\s++)? "?[A-Za-z_][A-Za-z0-9_.-]*+"? : \s*+ (?:$|["'\[])       # A key of YAML or JSON.
    | ^\[\s*+(?:$|["'\[])                                                  # A list.
    | ^(?:(?:def|class|function)\s++)? [A-Za-z_][\w.]*+ \(.*\) [;:]?$      # A call.
    | /[\d.]++[eE][-+]?\d++/$                                              # A keyword's threshold.
    | \d\.\.-?\d                                                           # A range.
    """,
    re.X,
)


def refuse_markup(line: str, place: str) -> None:
    if _SIGNS.search(line.strip()):
        raise FormatError(
            f"{place}: {shown(line)} looks like markup or code, not a phrase; write plain words, or give "
            "the grammar as a file with its own suffix, such as .jsgf, .grxml or .ini"
        )
