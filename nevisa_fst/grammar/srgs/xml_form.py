"""Parsing the XML form of SRGS."""

from collections.abc import Callable, Iterator
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import (
    Expansion,
    GrammarFile,
    Text,
    literal,
    series,
    special_rule,
    weight,
    weighted,
)
from nevisa_fst.grammar.scanner import shown
from nevisa_fst.grammar.srgs.document import Document, reference, repeated
from nevisa_fst.grammar.srgs.elements import Characters, Element, read_elements

_NAMESPACE = "http://www.w3.org/2001/06/grammar "
_BASE = "http://www.w3.org/XML/1998/namespace base"
_EXPANSIONS = ("item", "one-of", "ruleref", "token", "tag")
_PASSED_OVER = ("meta", "metadata", "example")
_CHILDREN = {
    "grammar": ("rule", "meta", "metadata", "lexicon", "tag"),
    "rule": (*_EXPANSIONS, "example"),
    "item": _EXPANSIONS,
    "one-of": ("item",),
}
_ATTRIBUTES = {
    "grammar": ("version", "mode", "root", "tag-format"),
    "rule": ("id", "scope"),
    "item": ("repeat", "repeat-prob", "weight"),
    "ruleref": ("uri", "special", "type"),
    "lexicon": ("uri", "type"),
}


def parse_xml(path: Path, spell: Callable[[str], str] = str) -> GrammarFile:
    grammar, document = read_elements(path), Document(path, spell)
    if _kind(grammar) != "grammar":
        raise FormatError(f"{grammar.place}: is XML, but not SRGS, whose outermost element is <grammar>")
    _check_attributes(grammar)
    for name, value in grammar.attributes.items():
        document.declare("base" if name == _BASE else name, value.strip(), grammar.place)
    for child in _elements(grammar):
        if _kind(child) != "rule":
            document.declare(_kind(child), "", child.place)
        elif (scope := child.attributes.get("scope", "private")) not in ("public", "private"):
            raise FormatError(f"{child.place}: the scope is `public` or `private`, not {shown(scope)}")
        elif not (parts := _parts(child, document)):
            raise FormatError(
                f'{child.place}: the rule is empty; write <ruleref special="NULL"/> if it is to be'
            )
        else:
            document.define(child.attributes.get("id", ""), scope == "public", series(parts), child.place)
    return document.finish()


def _parts(parent: Element, document: Document) -> list[Expansion]:
    return [
        _words("".join(it.pieces), it.place) if isinstance(it, Characters) else _expansion(it, document)
        for it in _children(parent)
    ]


def _expansion(element: Element, document: Document) -> Expansion:
    given, place = element.attributes, element.place
    match _kind(element):
        case "item":
            item = series(_parts(element, document))
            return repeated(item, given.get("repeat", "1"), given.get("repeat-prob"), place)
        case "one-of":
            options = [
                (weight(item.attributes.get("weight", "1"), item.place), _expansion(item, document))
                for item in _elements(element)
            ]
            if not options:
                raise FormatError(f"{place}: <one-of> holds no <item>; give it some")
            return weighted(options, place)
        case "token":
            return _words(*_content(element))
        case "tag":
            return document.tag(*_content(element))
    if any(_elements(element)) or ("uri" in given) == ("special" in given):
        raise FormatError(f"{place}: <ruleref> needs either `uri` or `special`")
    if "uri" in given:
        return reference(given["uri"], place)
    if special := special_rule(given["special"], place):
        return special
    raise FormatError(f"{place}: `special` is NULL, VOID or GARBAGE, not {shown(given['special'])}")


def _words(text: str, place: str) -> Text:
    return Text(literal(" ".join(text.replace('"', " ").split())), place)


def _content(element: Element) -> tuple[str, str]:
    """The text of an element that holds only that, and where it begins."""
    texts = [child for child in _children(element) if isinstance(child, Characters)]
    return ("".join(texts[0].pieces), texts[0].place) if texts else ("", element.place)


def _elements(parent: Element) -> Iterator[Element]:
    for child in _children(parent):
        if isinstance(child, Characters):
            raise FormatError(
                f"{child.place}: <{_kind(parent)}> cannot hold the words {shown(''.join(child.pieces))}; "
                "put them in an <item> of a rule"
            )
        yield child


def _children(parent: Element) -> Iterator[Element | Characters]:
    for child in parent.children:
        if isinstance(child, Element):
            if _kind(child) not in (allowed := _CHILDREN.get(_kind(parent), ())):
                raise FormatError(
                    f"{child.place}: <{child.name.split()[-1]}> is not supported in <{_kind(parent)}>"
                    + (f", which may hold SRGS's {', '.join(allowed)}" if allowed else "")
                )
            if _kind(child) in _PASSED_OVER:
                continue
            _check_attributes(child)
        yield child


def _check_attributes(element: Element) -> None:
    """Those of other namespaces, such as `xml:lang`, are passed over."""
    allowed = _ATTRIBUTES.get(_kind(element), ())
    if unknown := [name for name in element.attributes if " " not in name and name not in allowed]:
        raise FormatError(
            f"{element.place}: <{_kind(element)}> has no attribute `{unknown[0]}`"
            + (f"; it has {', '.join(allowed)}" if allowed else "")
        )


def _kind(element: Element) -> str:
    return element.name.removeprefix(_NAMESPACE)
