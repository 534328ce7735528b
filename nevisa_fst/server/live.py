"""One WebSocket in the protocol of vosk-server. Every message but `config` gets exactly one reply."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import reduce
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from nevisa_fst.errors import AudioError
from nevisa_fst.recognizer import Result, Stream
from nevisa_fst.recognizer.joining import joined
from nevisa_fst.server.grammars import Grammars, source_of
from nevisa_fst.server.messages import (
    alternatives_wanted,
    read_object,
    utterances_json,
    whole_number,
    write_object,
)
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import SAMPLE_RATES, Settings
from nevisa_fst.vosk import final_json, partial_json

_BUSY_DRAFT_SECONDS = 1.5  # Of audio between drafts, while calls are waiting for their turns.
_TURN_SECONDS = 0.1

_CLOSE_CODES = {413: WSCloseCode.MESSAGE_TOO_BIG, 500: WSCloseCode.INTERNAL_ERROR}
_KEYS = "sample_rate", "phrase_list", "grammar", "max_alternatives", "words", "details"


class Call:
    def __init__(
        self, settings: Settings, grammars: Grammars, threads: Executor, turns: asyncio.Semaphore
    ) -> None:
        self._turns = turns
        self._limits, self._grammars, self._threads = settings.limits, grammars, threads
        self._config: dict[str, Any] = {"sample_rate": settings.sample_rate, "words": True}
        self._stream: Stream | None = None
        self._stream_config: object = None
        self._alternatives = 0
        self._draft, self._drafted = Result(), 0.0
        # Compressed messages could swell, and audio hardly compresses. aiohttp's limit is exclusive.
        self.socket = web.WebSocketResponse(max_msg_size=self._limits.message_bytes + 1, compress=False)

    async def run(self, request: web.Request) -> web.WebSocketResponse:
        await self.socket.prepare(request)
        try:
            try:
                await self._converse()
                code = WSCloseCode.OK
            except Refusal as refusal:
                await self._send(refusal.to_json())
                code = _CLOSE_CODES.get(refusal.status, WSCloseCode.POLICY_VIOLATION)
            async with asyncio.timeout(self._limits.idle_seconds):
                await self.socket.close(code=code)
        except (TimeoutError, ConnectionError):  # It has gone, or does not read its replies.
            if request.transport:
                request.transport.abort()
        return self.socket

    async def _converse(self) -> None:
        while (message := await self._receive()) is not None:
            if isinstance(message, bytes):
                await self._send(await self._answer(message))
            elif "config" in (command := read_object(message)):
                await self._configure(command["config"])
            elif "eof" in command or "reset" in command:
                await self._send(await self._answer(None))
                if "eof" in command:
                    return
            else:
                raise Refusal("a text message is config, reset or eof; audio goes in binary messages")

    async def _receive(self) -> str | bytes | None:
        try:
            async with asyncio.timeout(self._limits.idle_seconds):  # Pings do not count as messages.
                message = await self.socket.receive()
        except TimeoutError:
            raise Refusal(f"no message came for {self._limits.idle_seconds:g} s", 408) from None
        return message.data if message.type in (WSMsgType.TEXT, WSMsgType.BINARY) else None

    async def _send(self, reply: dict[str, Any]) -> None:
        async with asyncio.timeout(self._limits.idle_seconds):
            await self.socket.send_str(write_object(reply))

    async def _configure(self, changes: Any) -> Stream:
        """A new rate, grammar or number of alternatives begins a new stream. Unknown keys are ignored."""
        if not isinstance(changes, dict):
            raise Refusal("config must be an object")
        if "model" in changes:
            raise Refusal("a client cannot choose the model")
        self._config |= {key: changes[key] for key in _KEYS if key in changes}
        rate = whole_number(self._config["sample_rate"], "sample_rate", *SAMPLE_RATES)
        self._alternatives = alternatives_wanted(self._config.get("max_alternatives", 0))
        source = source_of(self._config)
        if self._stream is None or self._stream_config != (rate, source, self._alternatives):
            recognizer = (await self._grammars.compiled(source)).recognizer
            self._stream = recognizer.stream(rate, nbest=self._alternatives)
            self._draft, self._drafted = Result(), 0.0
            self._stream_config = rate, source, self._alternatives
        return self._stream

    async def _answer(self, audio: bytes | None) -> dict[str, Any]:
        stream = self._stream or await self._configure({})
        busy = self._turns.locked()
        # Many threads at once spend their time passing the GIL around. A long job goes on without its turn.
        async with self._turns:
            job = asyncio.wrap_future(self._threads.submit(self._decode, stream, audio, busy))
            await asyncio.wait([job], timeout=_TURN_SECONDS)
        try:
            return await job
        except AudioError as error:
            raise Refusal(str(error)) from None

    def _decode(self, stream: Stream, audio: bytes | None, busy: bool) -> dict[str, Any]:
        if results := [stream.finish()] if audio is None else stream.feed(audio):
            self._draft = Result()
            return self._final(results)
        if not busy or stream.seconds >= self._drafted + _BUSY_DRAFT_SECONDS:
            self._draft, self._drafted = stream.partial(), stream.seconds
        return partial_json(self._draft)

    def _final(self, results: Sequence[Result]) -> dict[str, Any]:
        """The utterances that one message ends are joined, since it has only one reply."""
        reply = final_json(reduce(joined, results), bool(self._config["words"]), self._alternatives)
        return reply | ({"utterances": utterances_json(results)} if self._config.get("details") else {})
