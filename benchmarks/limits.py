"""A server under a memory cap meets each of its default limits, and must then still serve a call."""

import asyncio
import io
import time
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np
import soundfile

from benchmarks.figures import Figure
from benchmarks.servers import Server, served
from nevisa_fst.server.settings import Limits

_CAP, _IDLE_SECONDS = 1_500_000_000, 10
_DEMO = Path(__file__).parents[1] / "demo"


def figures(_: Path) -> Iterator[Figure]:
    options = "--grammar", str(_DEMO / "phrases.txt"), "--max-idle-seconds", str(_IDLE_SECONDS)
    with served(*options, most_bytes=_CAP) as server:
        for name, trial in (
            ("Every connection silent", _idle),
            ("Every connection sends the largest message", _largest_messages),
            ("Eight uploads that never end", _endless_uploads),
            ("Two hours of silence as FLAC", _long_upload),
            ("Two grammars of 98,304 words", _costly_grammars),
        ):
            began = time.perf_counter()
            outcome, serves = asyncio.run(_tried(server, trial))
            status = Path(f"/proc/{server.process.pid}/status").read_text()
            peak = int(status.partition("VmHWM:")[2].split()[0]) / 1000
            yield Figure(
                f"{name}, under a cap of {_CAP / 1e9:g} GB",
                f"{outcome}; {time.perf_counter() - began:.0f} s; peak so far {peak:.0f} MB; "
                f"{'still serves' if serves else 'NO LONGER SERVES'}",
                "still serves",
            )


async def _tried(server: Server, trial: Any) -> tuple[str, bool]:
    async with aiohttp.ClientSession(server.url) as session:
        outcomes = await trial(session)
        while (await (await session.get("/health")).json())["connections"]:
            await asyncio.sleep(0.1)
        reply = await session.post(
            "/transcribe?format=text", data=(_DEMO / "synthetic/weather.flac").read_bytes()
        )
        serves = (await reply.text()).split() == (_DEMO / "synthetic/weather.txt").read_text("utf-8").split()
    return ", ".join(f"{outcomes.count(it)} × {it}" for it in sorted(set(outcomes))), serves


async def _on_every_connection(session: aiohttp.ClientSession, message: bytes | None) -> list[str]:
    async def call() -> str:
        async with session.ws_connect("/") as socket:
            if message:
                await socket.send_bytes(message)
            return str((await socket.receive_json()).get("error", "answered"))

    return await asyncio.gather(*(call() for _ in range(Limits.connections)))


async def _idle(session: aiohttp.ClientSession) -> list[str]:
    return await _on_every_connection(session, None)


async def _largest_messages(session: aiohttp.ClientSession) -> list[str]:
    hiss = np.random.default_rng(0).normal(0, 100, Limits.message_bytes // 2)
    return await _on_every_connection(session, hiss.astype("<i2").tobytes())


async def _posted(session: aiohttp.ClientSession, path: str, **body: Any) -> str:
    try:
        async with session.post(path, **body) as reply:
            return str((await reply.json()).get("error", "answered"))
    except aiohttp.ClientConnectionError:
        return "cut off"


async def _endless_uploads(session: aiohttp.ClientSession) -> list[str]:
    async def zeros() -> AsyncIterator[bytes]:
        for _ in range(2 * Limits.upload_bytes >> 20):
            yield bytes(1 << 20)

    return await asyncio.gather(*(_posted(session, "/transcribe", data=zeros()) for _ in range(8)))


async def _long_upload(session: aiohttp.ClientSession) -> list[str]:
    soundfile.write(file := io.BytesIO(), np.zeros(7200 * 8000, np.int16), 8000, format="FLAC")
    return [await _posted(session, "/transcribe", data=file.getvalue())]


async def _costly_grammars(session: aiohttp.ClientSession) -> list[str]:
    doubling = "".join(f"<r{n + 1}> = <r{n}> <r{n}>;\n" for n in range(15))
    grammars = (f"<r0> = یک | دو | {word};\n{doubling}public <s> = <r15>;" for word in ("سه", "چهار"))
    return await asyncio.gather(*(_posted(session, "/grammar", json={"grammar": it}) for it in grammars))
