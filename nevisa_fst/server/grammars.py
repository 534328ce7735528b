"""Clients' grammars: checked, compiled by worker processes, and remembered for a while."""

import asyncio
import json
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections import OrderedDict
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from nevisa_fst.recognizer import Recognizer
from nevisa_fst.server.examples import example_sentences
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import Limits
from nevisa_fst.server.sources import Source

_REMEMBERED = 32
_LONGEST_ANSWER = 1 << 20


class Compiled(NamedTuple):
    recognizer: Recognizer
    notes: list[str]
    """Warnings, and the words whose pronunciations were guessed."""
    examples: list[str]


class Grammars:
    """`model` and `lexicon` are those of `recognizer`, for the workers to load."""

    def __init__(
        self,
        recognizer: Recognizer,
        model: Path | None,
        lexicon: Path | None,
        limits: Limits,
        threads: Executor,
        remembered: int = _REMEMBERED,
    ) -> None:
        self._recognizer, self._limits, self._threads = recognizer, limits, threads
        self._remembered = remembered
        self._setup = {
            "model": model,
            "lexicon": lexicon,
            "reject_below": recognizer.reject_below,
            "limits": asdict(limits),
        }
        self._turns = asyncio.Semaphore(limits.compilers)
        self._own_examples: list[str] | None = None
        self._idle: list[Process] = []
        self._known: OrderedDict[Source, Compiled] = OrderedDict()

    async def compiled(self, source: Source | None) -> Compiled:
        if source is None:
            return Compiled(self._recognizer, [], [])
        if source not in self._known:
            self._check(source.text if isinstance(source.text, str) else "\n".join(source.text))
            async with self._turns:
                if source not in self._known:  # Calls that begin together often bring the same list.
                    self._known[source] = await self._compile(source)
        self._known.move_to_end(source)
        if len(self._known) > self._remembered:
            self._known.popitem(last=False)
        return self._known[source]

    async def examples(self, source: Source | None) -> list[str]:
        """Sentences to try saying."""
        if source is not None:
            return (await self.compiled(source)).examples
        if self._own_examples is None:
            self._own_examples = await asyncio.wrap_future(
                self._threads.submit(example_sentences, self._recognizer)
            )
        return self._own_examples

    async def close(self) -> None:
        while self._idle:
            await _stop(self._idle.pop())

    def _check(self, text: str) -> None:
        try:
            size = len(text.encode())
        except UnicodeEncodeError:
            raise Refusal("the grammar is not valid Unicode") from None
        if size > self._limits.grammar_bytes:
            raise Refusal(f"the grammar is larger than {self._limits.grammar_bytes:,} bytes", 413)

    async def _compile(self, source: Source) -> Compiled:
        with TemporaryDirectory(prefix="nevisa-", ignore_cleanup_errors=True) as folder:
            job: dict[str, Any] = {
                "folder": folder,
                "source": source.text,
                "file": source.file,
                "rule": source.rule,
            }
            own = self._recognizer._task
            job |= {"hot_words": source.hot_words, "lists": own.lists if source.file == own.grammar else None}
            answer = await self._run(job)
            if "error" in answer:
                raise Refusal(answer["error"], answer.get("status", 400), answer.get("line"))
            load = partial(
                self._recognizer.with_grammar,
                graph=Path(folder, "graph"),
                reject_below=answer["reject_below"],
            )
            return Compiled(
                await asyncio.wrap_future(self._threads.submit(load)), answer["notes"], answer["examples"]
            )

    async def _run(self, job: dict[str, Any]) -> dict[str, Any]:
        self._idle = [worker for worker in self._idle if worker.returncode is None]
        fresh, answer = not self._idle, None
        worker = await _start() if fresh else self._idle.pop()
        try:
            if fresh and await _ask(worker, self._setup) is None:
                raise Refusal("the server cannot compile grammars; its log says why", 500)
            async with asyncio.timeout(seconds := self._limits.compile_seconds):
                answer = await _ask(worker, job)
        except TimeoutError:
            raise Refusal(f"the grammar takes more than {seconds:g} s to compile", 413) from None
        finally:
            if answer is None:
                await _stop(worker)
            else:
                self._idle.append(worker)
        if answer is None:
            raise Refusal("the compiler stopped; the grammar may take too much memory", 413)
        return answer


async def _start() -> Process:
    # It imports from where this process does, and not from the current folder.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = sys.executable, "-P", "-m", "nevisa_fst.server.worker"
    return await asyncio.create_subprocess_exec(
        *command, stdin=PIPE, stdout=PIPE, env=environment, limit=_LONGEST_ANSWER
    )


async def _ask(worker: Process, question: dict[str, Any]) -> dict[str, Any] | None:
    """The answer, or `None` if the worker has died."""
    assert worker.stdin and worker.stdout
    worker.stdin.write(json.dumps(question, default=str).encode() + b"\n")
    line = await worker.stdout.readline()
    return dict(json.loads(line)) if line.endswith(b"\n") else None


async def _stop(worker: Process) -> None:
    with suppress(ProcessLookupError):
        worker.kill()
    await worker.wait()
