"""Following imports, and finding the rule that each reference means."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import MOST_WORDS, too_large
from nevisa_fst.grammar.jsgf.recursion import check_recursion
from nevisa_fst.grammar.jsgf.syntax import parse_jsgf
from nevisa_fst.grammar.jsgf.tree import (
    Expansion,
    GrammarFile,
    Reference,
    Rule,
    Tagged,
    Text,
    literal,
    references,
    rule_name,
    uniform,
)
from nevisa_fst.grammar.tags import Action, Lists
from nevisa_fst.store.names import file_named, from_system

_SUFFIXES = (".jsgf", ".gram", ".jsg")
_GRAMMAR_NAME = re.compile(r"[^./\\]+(?:\.[^./\\]+)*")
_MOST_NAME_BYTES = 240  # File systems allow 255.


@dataclass(frozen=True)
class LinkedGrammar:
    roots: tuple[Rule, ...]
    """A sentence is any one of these."""
    targets: Mapping[Reference, Rule]
    files: tuple[Path, ...]
    """Every file that was read, and every one that would have been read instead if it had existed."""


def link(
    path: Path,
    library: Path,
    rule: str | None = None,
    lists: Lists | None = None,
    spell: Callable[[str], str] = str,
    parse: Callable[[Path, Callable[[str], str]], GrammarFile] = parse_jsgf,
) -> LinkedGrammar:
    """Read a grammar and its imports, which are looked for beside it and then in `library`.

    The roots are the rule named, or else its own root, or else its public rules. `lists` replaces or defines
    rules of this file. `spell` is applied to the text of tags.
    """
    linker, main = _Linker(library, lambda file: parse(file, spell)), parse(path, spell)
    main = replace(main, rules=main.rules | _filled(main, lists or {}))
    linker.link(main, ())
    check_recursion(linker.targets)
    if rule is not None:
        roots = [_named(rule_name(rule), main.rules, str(path))]
    elif main.root:
        roots = [_named(main.root.name, main.rules, main.root.place)]
    elif not (roots := [rule for rule in main.rules.values() if rule.public]):
        raise FormatError(
            f"{path}: no rule is public; write `public` before the one that is a whole sentence"
        )
    return LinkedGrammar(
        tuple(roots), linker.targets, tuple(dict.fromkeys([path, *main.files, *linker.tried]))
    )


def _filled(grammar: GrammarFile, lists: Lists) -> dict[str, Rule]:
    used = {
        reference.name: rule
        for rule in grammar.rules.values()
        for reference, _, _ in references(rule.body)
        if not reference.file
    }
    rules = {}
    for key, phrases in lists.items():
        name = rule_name(key)
        name = f"${name}" if f"${name}" in used else name  # A slot of Rhasspy's.
        _named(name, used | grammar.rules, str(grammar.path))
        if isinstance(phrases, str) or not isinstance(phrases, Iterable):
            raise FormatError(
                f"the list for <{name}> is one {type(phrases).__name__}; give a list of phrases"
            )
        items: list[Expansion] = []
        for number, phrase in enumerate(phrases, 1):
            place = f"item {number} of the list for <{name}>"
            if not isinstance(phrase, str):
                raise FormatError(
                    f"{place}: {phrase!r} is not text; to give values, map each phrase to its own"
                )
            if number > MOST_WORDS:
                raise too_large(place)
            text = Text(literal(phrase), place, listed=True)
            items.append(
                Tagged(text, (Action("", "=", phrases[phrase]),)) if isinstance(phrases, Mapping) else text
            )
        public = name in grammar.rules and grammar.rules[name].public
        rules[name] = Rule(name, public, uniform(tuple(items)), f"the list for <{name}>")
    return rules


@dataclass
class _Linker:
    library: Path
    parse: Callable[[Path], GrammarFile]
    targets: dict[Reference, Rule] = field(default_factory=dict)
    tried: list[Path] = field(default_factory=list)
    linked: dict[Path, GrammarFile] = field(default_factory=dict)
    opened: dict[tuple[GrammarFile, str], GrammarFile] = field(default_factory=dict)
    """By the importer and the name that it uses, to spare each reference a search of the disk."""

    def link(self, grammar: GrammarFile, importers: tuple[GrammarFile, ...]) -> None:
        chain = (*importers, grammar)
        imported: dict[str, set[Rule]] = {}
        for statement in {statement.name: statement for statement in grammar.imports}.values():
            package, _, name = statement.name.rpartition(".")
            if not package:
                raise FormatError(f"{statement.place}: an import names a grammar and a rule: <{name}.*>")
            other = self._open(package, statement, chain)
            public = (rule for rule in other.rules.values() if rule.public)
            for rule in public if name == "*" else [_public(name, other, statement)]:
                for spelling in (rule.name, f"{package.rpartition('.')[2]}.{rule.name}"):
                    imported.setdefault(spelling, set()).add(rule)
        for rule in grammar.rules.values():
            for reference, _, _ in references(rule.body):
                self.targets[reference] = self._resolve(reference, imported, chain)

    def _resolve(
        self, reference: Reference, imported: dict[str, set[Rule]], chain: tuple[GrammarFile, ...]
    ) -> Rule:
        grammar = chain[-1]
        if reference.file:
            other = self._open(reference.file, reference, chain)
            if reference.name:
                return _public(reference.name, other, reference)
            if other.root is None:
                raise FormatError(f"{reference.place}: {reference.file} has no root; name a rule after a #")
            return _named(other.root.name, other.rules, other.root.place)
        if not grammar.name:
            return _named(reference.name, grammar.rules, reference.place)
        package, _, name = reference.name.rpartition(".")
        local = package in ("", grammar.name, grammar.name.rpartition(".")[2])
        if reference.name in grammar.rules:  # A list may stand in for an imported rule, under its long name.
            return grammar.rules[reference.name]
        if local and name in grammar.rules:
            return grammar.rules[name]
        if len(candidates := imported.get(reference.name, ())) > 1:
            places = " and ".join(sorted(rule.place for rule in candidates))
            raise FormatError(
                f"{reference.place}: <{name}> is imported from {places}; write <grammar.{name}>"
            )
        if candidates:
            return next(iter(candidates))
        if local:
            for (importer, _), other in self.opened.items():
                if importer is grammar and name in other.rules:
                    _public(name, other, reference)
            visible = {name: next(iter(rules)) for name, rules in imported.items()} | grammar.rules
            return _named(reference.name, visible, reference.place)
        return _public(name, self._open(package, reference, chain), reference)

    def _open(self, package: str, reference: Reference, chain: tuple[GrammarFile, ...]) -> GrammarFile:
        if known := self.opened.get((chain[-1], package)):
            return known
        find = self._find_file if reference.file else self._find
        path = find(package, reference, chain[-1]).resolve()
        paths = [grammar.path.resolve() for grammar in chain]
        if path in paths:
            circle = " → ".join(file.name for file in [*paths[paths.index(path) :], path])
            raise FormatError(
                f"{reference.place}: the import is circular ({circle}); move the shared rules to a third file"
            )
        if path not in self.linked:
            self.linked[path] = self.parse(path)
            self.link(self.linked[path], chain)
        return self.opened.setdefault((chain[-1], package), self.linked[path])

    def _find_file(self, name: str, reference: Reference, importer: GrammarFile) -> Path:
        """By its path, or else by its name in the library."""
        if len(name.encode()) <= _MOST_NAME_BYTES:
            shipped = self.library / f"{name.replace('.', '/').strip('/')}.jsgf"
            for path in (file_named(importer.path.resolve().parent, name), shipped):
                self.tried.append(path)
                if path.is_file():
                    return path
        raise FormatError(
            f"{reference.place}: there is no file {name!r} beside the grammar; a rule of this one is #name"
        )

    def _find(self, package: str, reference: Reference, importer: GrammarFile) -> Path:
        """`a.b` is the file `a/b.jsgf` or `a.b.jsgf`, or `b.jsgf` beside a grammar of the same package."""
        if not _GRAMMAR_NAME.fullmatch(package) or len(package.encode()) > _MOST_NAME_BYTES:
            raise FormatError(
                f"{reference.place}: <{reference.name}> names no grammar; for the file a/b.jsgf write <a.b.*>"
            )
        folder, parts = importer.path.resolve().parent, package.split(".")
        nested = "/".join(parts)
        stems = [(folder, nested), (folder, package)]
        if (own := importer.name.split(".")[:-1]) and own == parts[:-1]:
            stems.append((folder, parts[-1]))
        if own and list(map(rule_name, folder.parts[1:][-len(own) :])) == own:
            stems.append((folder.parents[len(own) - 1], nested))
        for root, stem in [*stems, (self.library, nested)]:
            for suffix in _SUFFIXES:
                self.tried.append(path := file_named(root, stem + suffix))
                if path.is_file():
                    return path
        shipped = [
            ".".join(file.relative_to(self.library).with_suffix("").parts)
            for file in self.library.rglob("*.jsgf")
        ]
        close = difflib.get_close_matches(package, shipped, 1)
        cure = f"did you mean {close[0]}?" if close else f"put it in {from_system(folder)}/{nested}.jsgf"
        if reference.name in shipped:
            cure = f"import the rules of {reference.name} as <{reference.name}.*>"
        raise FormatError(f"{reference.place}: the grammar {package} is not found; {cure}")


def _named(name: str, rules: Mapping[str, Rule], place: str) -> Rule:
    if name not in rules:
        close = difflib.get_close_matches(name, rules, 1)
        cure = f"did you mean <{close[0]}>?" if close else "define it, or import it"
        raise FormatError(f"{place}: rule <{name}> is not defined; {cure}")
    return rules[name]


def _public(name: str, grammar: GrammarFile, reference: Reference) -> Rule:
    rule = _named(name, grammar.rules, reference.place)
    if not rule.public:
        raise FormatError(f"{reference.place}: <{name}> is private; write `public` before it at {rule.place}")
    return rule
