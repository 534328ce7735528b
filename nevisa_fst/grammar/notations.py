"""The notations that are parsed into JSGF's tree, and then linked and written out alike."""

from collections.abc import Callable
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.expansion import expand
from nevisa_fst.grammar.jsgf.linking import LinkedGrammar, link
from nevisa_fst.grammar.jsgf.syntax import parse_jsgf
from nevisa_fst.grammar.jsgf.tree import GrammarFile
from nevisa_fst.grammar.keywords import parse_keywords
from nevisa_fst.grammar.kinds import grammar_kind
from nevisa_fst.grammar.matching import Matcher
from nevisa_fst.grammar.phrases import Normalize
from nevisa_fst.grammar.rhasspy import parse_sentences
from nevisa_fst.grammar.srgs import parse_abnf, parse_xml
from nevisa_fst.grammar.tags import Lists
from nevisa_fst.grammar.vosk_list import parse_vosk_list
from nevisa_fst.store import shipped
from nevisa_fst.store.names import persian_letters

_IMPORTABLE = {"jsgf": parse_jsgf, "xml": parse_xml, "abnf": parse_abnf}


def read_rules(
    path: Path, kind: str, normalize: Normalize, rule: str | None, lists: Lists | None
) -> tuple[Matcher, LinkedGrammar]:
    # Tags are not normalised, but their yeh and kaf follow those of the words.
    spell = persian_letters if normalize("ي") == "ی" else str

    def parse(file: Path, spell: Callable[[str], str]) -> GrammarFile:
        match kind if file == path else grammar_kind(file):
            case known if known in _IMPORTABLE:
                return _IMPORTABLE[known](file, spell)
            case _ if file != path:
                raise FormatError(f"{file}: is neither JSGF nor SRGS, so no grammar can refer to it")
            case "rhasspy":
                return parse_sentences(file, spell, lists or ())
            case "vosk":
                return parse_vosk_list(file, normalize)
        return parse_keywords(file, normalize)

    try:
        linked = link(path, shipped("grammars"), rule, lists, spell, parse)
    except RecursionError:
        raise FormatError(f"{path}: imports or operators nest too deeply; keep to 100 levels") from None
    return expand(linked, normalize), linked
