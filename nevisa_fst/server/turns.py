"""Sharing the cores between live clients."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

from nevisa_fst.errors import AudioError
from nevisa_fst.parallel import cores
from nevisa_fst.server.refusals import Refusal

Answer = TypeVar("Answer")

_TURN_SECONDS = 0.1


class Turns:
    """Many threads at once spend their time passing the GIL around. A long job goes on without its turn."""

    def __init__(self, threads: Executor) -> None:
        self._threads, self._free = threads, asyncio.Semaphore(cores())

    @property
    def busy(self) -> bool:
        return self._free.locked()

    async def run(self, decode: Callable[[], Answer]) -> Answer:
        async with self._free:
            job = asyncio.wrap_future(self._threads.submit(decode))
            await asyncio.wait([job], timeout=_TURN_SECONDS)
        try:
            return await job
        except AudioError as error:
            raise Refusal(str(error)) from None
