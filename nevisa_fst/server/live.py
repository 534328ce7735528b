"""One WebSocket in the protocol of vosk-server. Every message but `config` gets exactly one reply."""

import asyncio
from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from nevisa_fst.recognizer import Result, Stream
from nevisa_fst.recognizer.joining import joined
from nevisa_fst.server.messages import read_object, utterances_json, write_object
from nevisa_fst.server.options import KEYS
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.service import Service
from nevisa_fst.server.sources import SOURCE_KEYS
from nevisa_fst.vosk import final_json, partial_json

_BUSY_DRAFT_SECONDS = 1.5  # Of audio between drafts, while calls are waiting for their turns.
_NO_INPUT = "[noinput]"

_CLOSE_CODES = {413: WSCloseCode.MESSAGE_TOO_BIG, 500: WSCloseCode.INTERNAL_ERROR}
_QUERY_KEYS = (*SOURCE_KEYS, *KEYS, "token")


class Call:
    def __init__(self, service: Service, query: Mapping[str, str]) -> None:
        self._limits, self._notices = service.settings.limits, service.guards.notices
        self._sources, self._grammars, self._turns = service.sources, service.grammars, service.turns
        for key in query.keys() - set(_QUERY_KEYS):
            self._notices.warn(
                f"a call's URL has the unknown key {key[:40]!r}; there are {', '.join(_QUERY_KEYS)}"
            )
        try:
            self._options, self._asked = service.options.changed(query), self._sources.in_query(query)
        except Refusal as refusal:
            self._notices.warn(f"refused a call for its URL: {refusal}")
            raise
        self._stream: Stream | None = None
        self._stream_config: object = None
        self._draft, self._drafted, self._told_quiet = Result(), 0.0, 0.0
        self.socket = web.WebSocketResponse(
            max_msg_size=self._limits.message_bytes + 1,  # aiohttp's limit is exclusive.
            compress=False,  # Compressed messages could swell, and audio hardly compresses.
            protocols=("ws",),  # Asterisk asks for it.
            autoping=False,
        )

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
        idle, clock = self._limits.idle_seconds, asyncio.get_running_loop().time
        latest = clock() + (longest := max(idle, self._limits.ping_seconds))
        while True:
            try:
                async with asyncio.timeout_at(deadline := min(clock() + idle, latest)):
                    message = await self.socket.receive()
                    if message.type == WSMsgType.PING:
                        await self.socket.pong(message.data)
            except TimeoutError:
                waited = longest if deadline == latest else idle
                raise Refusal(f"no message came for {waited:g} s", 408) from None
            if message.type not in (WSMsgType.PING, WSMsgType.PONG):
                return message.data if message.type in (WSMsgType.TEXT, WSMsgType.BINARY) else None

    async def _send(self, reply: dict[str, Any]) -> None:
        async with asyncio.timeout(self._limits.idle_seconds):
            await self.socket.send_str(write_object(reply))

    async def _configure(self, changes: Any) -> Stream:
        """What changes the search begins a new stream. Unknown keys are ignored."""
        if not isinstance(changes, dict):
            raise Refusal("config must be an object")
        if "model" in changes:
            raise Refusal("a client cannot choose the model")
        self._options, self._asked = (
            (options := self._options.changed(changes)),
            self._sources.merged(self._asked, changes),
        )
        source = self._sources.of(self._asked)
        # A named grammar whose file has been edited must not drop the utterance that is going on.
        config = (
            options.sample_rate,
            options.max_alternatives,
            options.pause,
            options.reject_below,
            source and source._replace(edited=0),
        )
        if self._stream is None or self._stream_config != config:
            recognizer = (await self._grammars.compiled(source)).recognizer
            self._stream, self._stream_config = options.stream(recognizer, options.sample_rate), config
            self._draft, self._drafted, self._told_quiet = Result(), 0.0, 0.0
        return self._stream

    async def _begin(self) -> Stream:
        """For a client that sends no `config`, and so may show no error either."""
        try:
            return await self._configure({})
        except Refusal as refusal:
            self._notices.warn(f"ended a call: {str(refusal)!r}")
            raise

    async def _answer(self, audio: bytes | None) -> dict[str, Any]:
        stream = self._stream or await self._begin()
        return await self._turns.run(partial(self._decode, stream, audio, self._turns.busy))

    def _decode(self, stream: Stream, audio: bytes | None, busy: bool) -> dict[str, Any]:
        if results := [stream.finish()] if audio is None else stream.feed(audio):
            self._draft, self._told_quiet = Result(), 0.0
            return self._final(results)
        self._told_quiet = min(self._told_quiet, stream.quiet_seconds)  # A sound may have been dropped.
        if self._options.no_input and stream.quiet_seconds - self._told_quiet >= self._options.no_input:
            self._told_quiet = stream.quiet_seconds
            return self._no_input()
        if not busy or stream.seconds >= self._drafted + _BUSY_DRAFT_SECONDS:
            self._draft, self._drafted = self._options.written(stream.partial()), stream.seconds
        return partial_json(self._draft)

    def _final(self, results: Sequence[Result]) -> dict[str, Any]:
        """The utterances that one message ends are joined, since it has only one reply."""
        options, results = self._options, list(map(self._options.written, results))
        reply = final_json(reduce(joined, results), options.words, options.max_alternatives)
        return reply | ({"utterances": utterances_json(results)} if options.details else {})

    def _no_input(self) -> dict[str, Any]:
        """It must have a text, since that is all that ends a turn for the telephone plug-ins."""
        text, options = {"text": _NO_INPUT}, self._options
        reply = {"alternatives": [text | {"confidence": 1.0}]} if options.max_alternatives else text
        return {**reply, **({"utterances": []} if options.details else {})}
