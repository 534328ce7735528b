"""What all of a server's protocols share."""

import asyncio
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from nevisa_fst.recognizer import Recognizer
from nevisa_fst.server.files import Transcript, transcribe_upload
from nevisa_fst.server.grammars import Grammars
from nevisa_fst.server.guards import Guards
from nevisa_fst.server.options import Options
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import Settings
from nevisa_fst.server.sources import SOURCE_KEYS, Sources
from nevisa_fst.server.turns import Answer, Turns

_UPLOAD_KEYS = (*SOURCE_KEYS, "pause", "reject_below", "no_reject", "digits", "max_alternatives")
_PROMPTS_KEPT, _COMPILE_TIMES_A_PROMPT = 2, 10


class Service:
    """`model` and `lexicon` are those of `recognizer`, for the compilers to load."""

    def __init__(
        self,
        recognizer: Recognizer,
        model: Path | None,
        lexicon: Path | None,
        settings: Settings,
        guards: Guards,
        threads: Executor,
    ) -> None:
        self.recognizer, self.settings, self.guards, self.threads = recognizer, settings, guards, threads
        self.options = Options(
            settings.sample_rate, settings.pause, settings.no_input, settings.details, settings.digits
        )
        self.sources, self.turns = Sources(recognizer, settings.grammar_folder), Turns(threads)
        self.grammars = Grammars(recognizer, model, lexicon, limits := settings.limits, threads)
        # A graph with hot words is as large as the operator's own, and must not keep grammars waiting.
        seconds = _COMPILE_TIMES_A_PROMPT * limits.compile_seconds
        roomy = replace(limits, compilers=1, compile_seconds=seconds, graph_arcs=sys.maxsize)
        self.prompts = Grammars(recognizer, model, lexicon, roomy, threads, _PROMPTS_KEPT)
        self.model_name = recognizer._model.path.resolve().name
        self.language = recognizer._language.name.partition("-")[0]
        """Its ISO 639-1 code, or `generic`."""

    async def close(self) -> None:
        await self.grammars.close()
        await self.prompts.close()

    def check_language(self, asked: object) -> None:
        """Speech in another language would come out as nonsense in this one."""
        code = str(asked or "auto").lower().replace("_", "-").partition("-")[0]
        if self.language != "generic" and code not in (self.language, "auto"):
            raise Refusal(f"the model's language is {self.language}, not {code[:40]}")

    def for_upload(self, query: Mapping[str, str], *others: str) -> tuple[Options, dict[str, Any]]:
        """The options and the grammar that a URL asks for. `others` are the route's own keys."""
        if unknown := query.keys() - {*_UPLOAD_KEYS, *others, "token"}:
            raise Refusal(
                f"{min(unknown)[:40]} is not an option; there are {', '.join(others + _UPLOAD_KEYS)}"
            )
        return self.options.changed(query), self.sources.in_query(query)

    async def transcribe(
        self, recognizer: Recognizer, file: IO[bytes], options: Options, write: Callable[[Transcript], Answer]
    ) -> Answer:
        """Both the recognizing and the writing are done on a thread, which stops if the client goes."""
        file.close()
        path, most, abandoned = Path(file.name), self.settings.limits.upload_seconds, threading.Event()
        try:
            job = self.threads.submit(
                lambda: write(transcribe_upload(recognizer, path, options, most, abandoned))
            )
            return await asyncio.wrap_future(job)
        finally:
            abandoned.set()
