"""The Wyoming protocol, by which Home Assistant reaches a recognizer. It needs the extra `wyoming`."""

import asyncio
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from nevisa_fst.recognizer import Result, Stream
from nevisa_fst.server.messages import read_object
from nevisa_fst.server.options import whole_number
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.service import Service
from nevisa_fst.server.settings import SAMPLE_RATES

_MOST_CHANNELS = 8


class Wyoming:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._clients: set[asyncio.Task[None]] = set()

    def new_socket(self) -> asyncio.Protocol:
        reader = asyncio.StreamReader(self._service.settings.limits.message_bytes)
        return asyncio.StreamReaderProtocol(reader, self._connected)

    async def close(self) -> None:
        for client in self._clients:
            client.cancel()
        await asyncio.gather(*self._clients, return_exceptions=True)

    def _connected(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._clients.add(client := asyncio.create_task(_Client(self._service, reader, writer).run()))
        client.add_done_callback(self._clients.discard)


class _Client:
    """The client says when the speech ends, so all that it sends up to `audio-stop` is one transcript."""

    def __init__(self, service: Service, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._service, self._limits, self._reader, self._writer = (
            service,
            service.settings.limits,
            reader,
            writer,
        )
        self._options = replace(service.options, pause=math.inf)
        self._stream: Stream | None = None
        self._rate, self._results = 0, list[Result]()

    async def run(self) -> None:
        try:
            with suppress(TimeoutError, ConnectionError, asyncio.IncompleteReadError):
                try:
                    with self._service.guards.connection():
                        while event := await self._receive():
                            await self._answer(event)
                except Refusal as refusal:
                    # Home Assistant shows only that the connection was lost.
                    self._service.guards.notices.warn(f"ended a Wyoming client: {str(refusal)!r}")
                    await self._send(
                        Error(str(refusal).encode(errors="replace").decode(), str(refusal.status)).event()
                    )
        finally:
            transport = self._writer.transport
            (transport.abort if transport.get_write_buffer_size() else transport.close)()

    async def _receive(self) -> Event | None:
        """The package's own reader takes any length that a client states."""
        length = partial(whole_number, 0, self._limits.message_bytes)
        async with asyncio.timeout(self._limits.idle_seconds):
            try:
                if not (line := await self._reader.readline()):
                    return None
            except ValueError:
                raise Refusal(f"an event is larger than {self._limits.message_bytes:,} bytes", 413) from None
            header = read_object(line)
            kind, data = header.get("type"), header.get("data") or {}
            if not (isinstance(kind, str) and isinstance(data, dict)):
                raise Refusal("an event has a text as its type, and an object as its data")
            sizes = [length(header.get(key) or 0, key) for key in ("data_length", "payload_length")]
            more, payload = [await self._reader.readexactly(size) for size in sizes]
        return Event(kind, data | (read_object(more) if more else {}), payload)

    async def _send(self, event: Event) -> None:
        async with asyncio.timeout(self._limits.idle_seconds):
            await async_write_event(event, self._writer)

    async def _answer(self, event: Event) -> None:
        """Other events are passed over, as the protocol asks."""
        if Describe.is_type(event.type):
            await self._send(self._info().event())
        elif Ping.is_type(event.type):
            text = event.data.get("text")
            await self._send(
                Pong(text.encode(errors="replace").decode() if isinstance(text, str) else None).event()
            )
        elif Transcribe.is_type(event.type):
            self._service.check_language(event.data.get("language"))
        elif AudioStart.is_type(event.type):
            self._stream, self._results = None, []
        elif AudioChunk.is_type(event.type):
            self._results += await self._service.turns.run(self._feeding(event))
        elif AudioStop.is_type(event.type):
            self._results += [await self._service.turns.run(self._stream.finish)] if self._stream else []
            text = " ".join(self._options.written(it).text for it in self._results if it.words)
            self._stream, self._results = None, []
            await self._send(Transcript(text).event())

    def _feeding(self, chunk: Event) -> Callable[[], list[Result]]:
        rate = whole_number(*SAMPLE_RATES, chunk.data.get("rate"), "rate")
        channels = whole_number(1, _MOST_CHANNELS, chunk.data.get("channels"), "channels")
        width, audio = whole_number(1, 4, chunk.data.get("width"), "width"), chunk.payload or b""
        if width not in (2, 4) or len(audio) % (width * channels):
            raise Refusal("a chunk must hold whole samples of 2 or 4 bytes")
        if self._stream is None:
            self._stream, self._rate = self._options.stream(self._service.recognizer, rate), rate
        if rate != self._rate:
            raise Refusal("the rate may change only after audio-stop")
        if self._stream.seconds > self._limits.upload_seconds:
            raise Refusal(f"the audio is longer than {self._limits.upload_seconds:g} s", 413)
        samples = np.frombuffer(audio, f"<i{width}").reshape(-1, channels) / 2 ** (8 * width - 1)
        return partial(self._stream.feed, samples.mean(axis=1))

    def _info(self) -> Info:
        credit, service = Attribution("Nevisa-FST", ""), self._service
        task = "A grammar" if service.recognizer._own_decoder().graph.closed else "Dictation"
        model = AsrModel(service.model_name, credit, True, task, None, [service.language])
        return Info(asr=[AsrProgram("nevisa", credit, True, "Offline speech recognition", None, [model])])
