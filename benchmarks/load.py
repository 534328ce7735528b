"""Many calls at once through the real server, by the clock: whether it keeps up, with no result astray."""

import asyncio
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import aiohttp

from benchmarks.figures import Figure
from benchmarks.servers import Server, served
from benchmarks.streaming import talk_of
from nevisa_fst.parallel import cores
from nevisa_fst.progress import track

_RATE, _CHUNK_SECONDS = 16000, 0.2
_CHUNK_BYTES = round(2 * _RATE * _CHUNK_SECONDS)


class _Heard(NamedTuple):
    finals: list[dict[str, Any]]
    delays: list[float]
    """How long after its chunk was due each final result came."""
    behind: float
    """The same for the reply to the last chunk."""


def figures(data: Path) -> Iterator[Figure]:
    yield load(data, "1,000 phrases", 50, 40, "--grammar", str(data / "tasks/phrases-1000.txt"))
    yield load(data, "dictation with fa-medium", 15, 40, "--model", "fa-medium")


def load(data: Path, name: str, count: int, seconds: int, *options: str) -> Figure:
    """Each call has its own sentences. Its results must be those that it gets alone, times and all."""
    talks = [
        (talk_of(data, seed, seconds).clip(-1, 1) * 32767).astype("<i2").tobytes() for seed in range(count)
    ]
    with served("--sample-rate", str(_RATE), *options) as server:
        alone = [asyncio.run(_call(server, talk, None)) for talk in track(talks, "each call alone")]
        spent = sum(server.process.cpu_times()[:2])
        together = asyncio.run(_all_at_once(server, talks))
        busy = (sum(server.process.cpu_times()[:2]) - spent) / seconds
        megabytes = server.process.memory_info().rss / 1e6
    same = sum(own.finals == single.finals for own, single in zip(together, alone, strict=True))
    delays = [1000 * delay for it in together for delay in it.delays]
    return Figure(
        f"{count} calls of {name}, through the server on {cores()} cores",
        f"{len(delays)} results, median {statistics.median(delays):.0f} ms late, worst {max(delays):.0f} ms; "
        f"at most {1000 * max(it.behind for it in together):.0f} ms behind at the end; "
        f"{busy:.2f} cores busy, {megabytes:.0f} MB; {same} of {count} as when alone",
        "keep up, with none lost or crossed",
    )


async def _all_at_once(server: Server, talks: list[bytes]) -> list[_Heard]:
    began = time.perf_counter() + 1
    starts = (began + _CHUNK_SECONDS * place / len(talks) for place in range(len(talks)))
    return await asyncio.gather(*(_call(server, *it) for it in zip(talks, starts, strict=True)))


async def _call(server: Server, talk: bytes, began: float | None) -> _Heard:
    """As a telephone does, it sends without waiting for replies. With no `began` it sends at once."""
    chunks = [talk[start : start + _CHUNK_BYTES] for start in range(0, len(talk), _CHUNK_BYTES)]
    dues = [(began or 0) + _CHUNK_SECONDS * (number + 1) for number in range(len(chunks))]
    finals, delays, late = [], [], 0.0
    async with aiohttp.ClientSession() as session, session.ws_connect(server.url) as socket:

        async def send() -> None:
            for chunk, due in zip(chunks, dues, strict=True):
                await asyncio.sleep(due - time.perf_counter() if began else 0)
                await socket.send_bytes(chunk)
            await socket.send_json({"eof": 1})

        sending = asyncio.create_task(send())
        for due in dues:
            reply, late = await socket.receive_json(), time.perf_counter() - due
            if "partial" not in reply:
                finals.append(reply)
                delays.append(late)
        finals.append(await socket.receive_json())
        await sending
    return _Heard(finals, delays, late)
