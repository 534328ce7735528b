"""XML as elements that know their line. No entity is expanded, and no DTD is fetched."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.scanner import MOST_BRACKETS, MOST_TOKENS, rules_text, too_deep, too_many_tokens

_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")
_START_TAG = re.compile(rb"""(?:[^"'>]+|"[^"]*"|'[^']*')*+""")


@dataclass
class Characters:
    place: str
    pieces: list[str] = field(default_factory=list)


@dataclass
class Element:
    """A name in a namespace is the namespace, a space and the name."""

    name: str
    attributes: dict[str, str]
    place: str
    children: list["Element | Characters"] = field(default_factory=list)


def read_elements(path: Path) -> Element:
    return _Reader(path).read()


class _Reader:
    def __init__(self, path: Path) -> None:
        text = rules_text(path)
        # Blank lines before the declaration are a common slip, which XML forbids.
        self._path, self._data = path, text.lstrip().encode()
        self._skipped = text.count("\n", 0, len(text) - len(text.lstrip()))
        self._open, self._count = [Element("", {}, "")], 0
        self._parser = parser = expat.ParserCreate("utf-8", namespace_separator=" ")
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._characters
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_entity  # Its defaults would be copied to every element.

    def read(self) -> Element:
        try:
            self._parser.Parse(self._data, True)
        except expat.ExpatError as error:
            inside = self._open[-1]
            where = f", in the <{inside.name.split()[-1]}> of {inside.place}" if inside.name else ""
            raise FormatError(
                f"{self._path}:{error.lineno + self._skipped}: this is not well-formed XML: "
                f"{expat.ErrorString(error.code)}{where}"
            ) from None
        (root,) = (child for child in self._open[0].children if isinstance(child, Element))
        return root

    @property
    def _place(self) -> str:
        return f"{self._path}:{self._parser.CurrentLineNumber + self._skipped}"

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MOST_TOKENS:
            raise too_many_tokens(self._place)
        if len(self._open) > MOST_BRACKETS:
            raise too_deep(self._place)
        # Under an unread DTD, expat drops an unknown entity from an attribute without a word.
        tag = _START_TAG.match(self._data, self._parser.CurrentByteIndex)
        if tag and _ENTITY.search(tag[0].decode()):
            self._refuse_entity()
        self._open[-1].children.append(element := Element(name, attributes, self._place))
        self._open.append(element)

    def _characters(self, text: str) -> None:
        children = self._open[-1].children
        if children and isinstance(children[-1], Characters):
            children[-1].pieces.append(text)
        elif text.strip():
            children.append(Characters(self._place, [text]))

    def _refuse_entity(self, *_: object) -> None:
        raise FormatError(
            f"{self._place}: a DTD's entities and defaults are not read; write them out in full"
        )
