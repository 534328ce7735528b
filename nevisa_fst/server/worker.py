"""The process that compiles clients' grammars: compiling holds the GIL, and only a process can be stopped.

Its first line of input sets it up. Each later one is a job, and each is answered by a line of JSON.
"""

import faulthandler
import json
import logging
import os
import re
import secrets
import shutil
import signal
import sys
from contextlib import suppress
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model
from nevisa_fst.progress import log
from nevisa_fst.recognizer import Recognizer
from nevisa_fst.recognizer.compiling import Task, is_composed_lazily
from nevisa_fst.server.examples import example_sentences
from nevisa_fst.server.library import examples
from nevisa_fst.server.settings import Limits
from nevisa_fst.store import cache_folder, shipped
from nevisa_fst.vosk import with_phrases

_JSGF = re.compile(r"^[ \t]*(?:#JSGF|(?:public[ \t]*)?<[^<>\s]+>\s*=|import[ \t]*<)", re.M | re.I)
_DECLARED_NAME = re.compile(r"^grammar[ \t]+(\w+)[ \t]*;", re.M)
_MOST_NOTES, _MOST_CHARACTERS = 10, 500
_GRACE_SECONDS = 5
_CACHE = cache_folder()


class _Job:
    def __init__(self, folder: Path, job: dict[str, Any], lazy: bool) -> None:
        self._folder, self._source, self._job, self._lazy = folder, job["source"], job, lazy
        # Imports are sought beside a grammar, and above it if its package spells out its folder's name.
        # So it lies alone, in a folder whose name cannot be guessed.
        self._file = folder.resolve() / secrets.token_hex(16) / "grammar.jsgf"
        self._line_numbers: list[int] = []

    def run(self, recognizer: Recognizer, limits: Limits) -> dict[str, Any]:
        log.handlers = [notes := BufferingHandler(sys.maxsize)]
        # What a client sends is not kept. Hot words join a lazily composed graph after it has been cached.
        kept = self._lazy if self._job["hot_words"] else self._job["file"]
        os.environ["NEVISA_CACHE"] = str(_CACHE if kept else self._folder / "cache")
        try:
            graph = (compiled := self._compiled(recognizer))._own_decoder().graph
        except NevisaError as error:
            line = re.match(r"line (\d+):", message := self._public(str(error)))
            return {"error": message, "line": line and int(line[1])}
        except MemoryError:
            return {"error": "the grammar takes too much memory to compile", "status": 413}
        if len(graph.factors.entries if graph.factors else graph.arcs) > limits.graph_arcs:
            return {"error": f"the grammar's graph has more than {limits.graph_arcs:,} arcs", "status": 413}
        graph.save(self._folder / "graph")
        said = [record.getMessage() for record in notes.buffer]
        told = [self._public(it) for it in said if not it.startswith(("compiling", "preparing", " "))]
        own_threshold = None if compiled.reject_below == recognizer.reject_below else compiled.reject_below
        sentences = example_sentences(compiled)
        return {"notes": told[:_MOST_NOTES], "reject_below": own_threshold, "examples": sentences}

    def _compiled(self, recognizer: Recognizer) -> Recognizer:
        file, rule, lists, hot_words = (self._job[key] for key in ("file", "rule", "lists", "hot_words"))
        if file or hot_words:
            return recognizer.with_grammar(file, rule=rule, lists=lists, hot_words=hot_words or None)
        if rule and (isinstance(self._source, list) or not _JSGF.search(self._source)):
            raise NevisaError("only a JSGF grammar has rules to choose")
        if isinstance(self._source, list):
            return with_phrases(recognizer, self._source)
        if not _JSGF.search(self._source):
            numbered = enumerate(self._source.split("\n"), 1)
            lines = {number: line for number, line in numbered if line.strip() and not line.startswith("#")}
            self._line_numbers = list(lines)
            return recognizer.with_grammar(list(lines.values()))
        self._file.parent.mkdir()
        # With the mark, the text can pass neither for a stored model nor for another encoding.
        self._file.write_text(self._source.lstrip("\ufeff"), encoding="utf-8-sig")
        name = _DECLARED_NAME.search(self._source)
        if name and (example := examples().get(name[1])) and example.with_suffix(".dic").is_file():
            shutil.copy(example.with_suffix(".dic"), self._file.with_suffix(".dic"))
        return recognizer.with_grammar(self._file, rule=rule)

    def _public(self, message: str) -> str:
        """In terms of the client's own text, with no path on the server."""
        message = re.sub(r"; put it in .*", "; only the shipped library can be imported", message)
        message = re.sub(rf"{re.escape(str(self._file))}:(?=\d)", "line ", message)
        message = message.replace(str(self._file), "the grammar")
        named = [Path(self._job["file"]).parent] if self._job["file"] else []
        for folder in (self._file.parent, shipped("grammars").resolve(), shipped("grammars"), *named):
            message = message.replace(f"{folder}{os.sep}", "")
        if self._line_numbers:
            message = re.sub(
                r"^phrase (\d+)", lambda it: f"line {self._line_numbers[int(it[1]) - 1]}", message
            )
        return message[:_MOST_CHARACTERS]


def _limit_memory(most_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # A lower limit is there already.
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.setLevel(logging.INFO)
    log.handlers = [logging.NullHandler()]
    setup = json.loads(input())
    limits, recognizer = Limits(**setup.pop("limits")), Recognizer(**setup)
    # Loading G2P is not charged to the first client. A model without G2P refuses the word.
    with suppress(NevisaError):
        recognizer.with_grammar(["نویساک"])
    lazy = is_composed_lazily(Model.load(setup.get("model") and Path(setup["model"])), Task())
    _limit_memory(limits.compile_bytes)
    print("{}", flush=True)
    for line in sys.stdin:
        job = json.loads(line)
        # In case the server has died. This timer needs neither the GIL nor a signal that Windows lacks.
        faulthandler.dump_traceback_later(limits.compile_seconds + _GRACE_SECONDS, exit=True)
        print(json.dumps(_Job(Path(job["folder"]), job, lazy).run(recognizer, limits)), flush=True)
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
