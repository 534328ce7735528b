"""Finding a grammar, and choosing its reader."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import openfst
from nevisa_fst.grammar.acceptor import WordAcceptor, refuse_huge_file
from nevisa_fst.grammar.classes import class_acceptor, compilable
from nevisa_fst.grammar.determinize import determinized
from nevisa_fst.grammar.fsg import read_fsg
from nevisa_fst.grammar.kinds import KINDS, grammar_kind
from nevisa_fst.grammar.matching import Matcher
from nevisa_fst.grammar.ngram import ngram_acceptor
from nevisa_fst.grammar.phrases import Normalize, phrase_tree, read_lines, spoken_lines, word_loop, word_pairs
from nevisa_fst.grammar.tags import Lists
from nevisa_fst.lm import ClassModel, LanguageModel, read_arpa, read_model
from nevisa_fst.lm.mixture import weighted_parts
from nevisa_fst.store import shipped

if TYPE_CHECKING:
    from nevisa_fst.grammar.gpsg import Syntax

_WITH_RULES = ("jsgf", "xml", "abnf", "rhasspy")


@dataclass(frozen=True)
class Grammar:
    acceptor: WordAcceptor
    """Ready to be compiled."""
    matcher: Matcher
    files: tuple[Path, ...] = ()
    """Those that it depends on, and those whose appearance would change it."""
    classes: ClassModel | None = None
    """The class model whose costs the acceptor has, if it is of one."""
    whole: LanguageModel | None = None
    """The model to rescore with, where the acceptor holds only a part of what was asked for."""
    syntax: "Syntax | None" = None
    """Still to be composed into the acceptor, where the source was one."""

    @classmethod
    def untagged(cls, acceptor: WordAcceptor, *files: Path) -> "Grammar":
        return cls(acceptor, Matcher(acceptor), files)

    @classmethod
    def of_model(cls, model: LanguageModel, normalize: Normalize, *files: Path) -> "Grammar":
        """G has only the first part of a mixture, and only as much of a class model as is `compilable`."""
        part = weighted_parts(model)[0][0]
        if isinstance(part, ClassModel):
            part = classes = compilable(part)
            acceptor = class_acceptor(part, normalize)
        else:
            classes, acceptor = None, ngram_acceptor(part, normalize)
        return cls(acceptor, Matcher(acceptor), files, classes, None if part is model else model)

    @classmethod
    def of_phrases(cls, phrases: Iterable[str], normalize: Normalize) -> "Grammar":
        if isinstance(phrases, str):
            raise FormatError("the phrases are one string; give a list of them")
        lines = ((phrase, f"phrase {number}") for number, phrase in enumerate(phrases, 1))
        return cls.untagged(phrase_tree(spoken_lines(lines, normalize, "the list")))


def find_grammar(name: Path) -> Path:
    """A file, or else a grammar that ships in the package, such as `digits` or `std.dates`."""
    if name.is_file():
        return name
    if name.exists() and not name.is_dir():
        raise FormatError(f"{name}: is a pipe or a device; save the grammar to a file")
    library = shipped("grammars")
    files = sorted(file for file in library.rglob("*.*") if file.suffix in (*KINDS, ".txt"))
    grammars = {".".join(file.relative_to(library).with_suffix("").parts): file for file in files}
    for key, file in grammars.items():
        if str(name) in (key, key + file.suffix):
            return file
    if (name / "graph.json").is_file():
        raise FormatError(f"{name}: is a compiled graph; pass it with --graph")
    raise FormatError(f"{name}: no such file, nor one of the grammars in the package: {', '.join(grammars)}")


def read_grammar(
    path: Path,
    normalize: Normalize,
    *,
    rule: str | None = None,
    lists: Lists | None = None,
) -> Grammar:
    """Read any source. Its suffix or its first lines tell its kind, and plain text is a phrase list."""
    kind = grammar_kind(path)
    if kind not in _WITH_RULES and (rule or lists):
        raise FormatError(f"{path}: is not JSGF, SRGS or sentences.ini, so it has no rules to choose or fill")
    if kind in (*_WITH_RULES, "vosk", "keywords"):
        from nevisa_fst.grammar.notations import read_rules

        matcher, linked = read_rules(path, kind, normalize, rule, lists)
        return Grammar(determinized(matcher.acceptor, linked.roots[0].place), matcher, linked.files)
    if kind not in ("arpa", "model"):
        refuse_huge_file(path)
    match kind:
        case "arpa":
            return Grammar.untagged(ngram_acceptor(read_arpa(path), normalize), path)
        case "model":
            return Grammar.of_model(read_model(path), normalize, path)
        case "gpsg":
            raise FormatError(f"{path}: is a syntax, which needs a model's vocabulary to become a grammar")
        case "fsg":
            return Grammar.untagged(determinized(read_fsg(path, normalize), str(path)), path)
        case "openfst":
            acceptor = determinized(openfst.read_openfst(path, normalize), str(path))
            return Grammar.untagged(acceptor, path, *openfst.symbol_files(path))
    build = {"loop": word_loop, "pairs": word_pairs}.get(kind, phrase_tree)
    return Grammar.untagged(build(read_lines(path, normalize)), path)


def find_syntax(name: Path) -> Path:
    if not is_syntax(path := find_grammar(name)):
        raise FormatError(f"{path}: is not a syntax; name a .gpsg file, or `persian`")
    return path


def is_syntax(path: Path) -> bool:
    return grammar_kind(path) == "gpsg"


def is_arpa(path: Path) -> bool:
    return grammar_kind(path) == "arpa"
