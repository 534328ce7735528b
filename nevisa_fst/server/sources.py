"""Which grammar a client asks for: its own text, a list of phrases, or one by name."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from nevisa_fst.recognizer import Recognizer
from nevisa_fst.server.library import named_grammars
from nevisa_fst.server.refusals import Refusal

SOURCE_KEYS = "grammar", "rule"
"""Those that a URL may have."""

_LONGEST_RULE = 200


class Source(NamedTuple):
    """What to compile, and the key that it is remembered by."""

    text: str | tuple[str, ...] = ""
    """JSGF or a phrase a line, or Vosk's list of phrases. Never a file's name."""
    file: Path | None = None
    """One that the operator offers, in place of text."""
    edited: int = 0
    """When that or a file beside it was last changed."""
    rule: str | None = None
    hot_words: tuple[tuple[str, float], ...] = ()


class Sources:
    def __init__(self, recognizer: Recognizer, folder: Path | None) -> None:
        own = recognizer._task.grammar
        self._folder, self._own = folder and folder.resolve(), own if isinstance(own, Path) else None
        self._shipped = named_grammars(None)

    def in_query(self, query: Mapping[str, str]) -> dict[str, Any]:
        """A URL can only name a grammar."""
        if (name := query.get("grammar")) and name not in self._named():
            shipped = ", ".join(self._shipped)
            raise Refusal(
                f"no grammar is called {name[:40]!r}; there are {shipped}, and any in --grammar-folder"
            )
        return {key: query[key] for key in SOURCE_KEYS if key in query}

    def merged(self, asked: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """A new grammar or list takes the place of the old one and of its rule."""
        given = {key: changes[key] for key in (*SOURCE_KEYS, "phrase_list") if key in changes}
        return given if given.get("grammar") or given.get("phrase_list") else {**asked, **given}

    def of(self, asked: Mapping[str, Any]) -> Source | None:
        """From `grammar`, `phrase_list` and `rule`. `None` stands for the server's own."""
        grammar, phrases, rule = (
            asked.get("grammar") or "",
            asked.get("phrase_list") or [],
            asked.get("rule") or None,
        )
        if not isinstance(grammar, str):
            raise Refusal("grammar must be a name, or the grammar's own text")
        if not isinstance(phrases, list) or not all(isinstance(phrase, str) for phrase in phrases):
            raise Refusal("phrase_list must be a list of texts")
        if grammar and phrases:
            raise Refusal("give a grammar or a phrase_list, not both")
        if rule is not None and not (
            isinstance(rule, str) and rule.isprintable() and len(rule) <= _LONGEST_RULE
        ):
            raise Refusal("rule must be the name of a rule")
        if grammar and (file := self._named().get(grammar)):
            return Source(file=file, edited=_edited(file), rule=rule)
        if grammar.strip() or phrases:
            return Source(grammar or tuple(phrases), rule=rule)
        if rule and not self._own:
            raise Refusal("only a JSGF grammar has rules to choose; name one")
        return Source(file=self._own, edited=_edited(self._own), rule=rule) if rule and self._own else None

    def _named(self) -> dict[str, Path]:
        return named_grammars(self._folder) if self._folder else self._shipped


def _edited(file: Path) -> int:
    """Of a grammar, its lexicon and what it may import: the files that have its name or its suffix."""
    times = [0]
    for other in file.parent.glob("*"):
        if file.stem == other.stem or file.suffix == other.suffix:
            with suppress(OSError):
                times.append(other.stat().st_mtime_ns)
    return max(times)
