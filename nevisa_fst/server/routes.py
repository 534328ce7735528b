"""What the server answers at each path."""

import asyncio
import threading
from concurrent.futures import Executor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from nevisa_fst.errors import NevisaError
from nevisa_fst.parallel import cores
from nevisa_fst.recognizer import Word
from nevisa_fst.recognizer.subtitles import subtitles
from nevisa_fst.server.files import PEAKS_A_SECOND, Transcript, transcribe_upload
from nevisa_fst.server.grammars import Grammars, source_of
from nevisa_fst.server.guards import Guards
from nevisa_fst.server.library import examples
from nevisa_fst.server.live import Call
from nevisa_fst.server.messages import (
    alternatives_wanted,
    read_object,
    timed_words_of,
    utterances_json,
    write_object,
)
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import Settings
from nevisa_fst.server.uploads import read_body, read_upload

_PAGE = Path(__file__).parent / "page"
_PAGE_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_SUBTITLE_TYPES = {"srt": "application/x-subrip", "vtt": "text/vtt"}


class Routes:
    def __init__(self, settings: Settings, guards: Guards, grammars: Grammars, threads: Executor) -> None:
        self._turns = asyncio.Semaphore(cores())
        self._settings, self._guards, self._grammars, self._threads = settings, guards, grammars, threads
        self._calls: set[Call] = set()
        self._page = {
            f"/{file.name}".removesuffix("index.html"): (file.read_bytes(), _PAGE_TYPES[file.suffix])
            for file in _PAGE.iterdir()
            if file.suffix in _PAGE_TYPES
        }

    def application(self) -> web.Application:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            try:
                self._guards.check_source(request)
                if request.method != "POST" and not _is_websocket(request):
                    return await handler(request)
                with self._guards.admitted(request):
                    return await handler(request)
            except Refusal as refusal:
                return _json(refusal.to_json(), refusal.status)

        app = web.Application(middlewares=[guarded])
        app.on_response_prepare.append(self._guards.add_headers)
        app.on_shutdown.append(self._end_calls)
        app.router.add_get("/health", self._health)
        app.router.add_get("/grammars", self._examples)
        app.router.add_post("/grammar", self._check_grammar)
        app.router.add_post("/transcribe", self._transcribe)
        app.router.add_post("/subtitles", self._subtitles)
        app.router.add_get("/{path:.*}", self._page_or_call)
        app.router.add_options("/{path:.*}", self._preflight)
        return app

    async def _page_or_call(self, request: web.Request) -> web.StreamResponse:
        """vosk-server takes a WebSocket at any path."""
        if _is_websocket(request):
            self._calls.add(call := Call(self._settings, self._grammars, self._threads, self._turns))
            try:
                return await call.run(request)
            finally:
                self._calls.remove(call)
        if request.path not in self._page:
            raise Refusal("there is nothing to GET at this path", 404)
        body, kind = self._page[request.path]
        return web.Response(body=body, content_type=kind, charset="utf-8")

    async def _end_calls(self, _: web.Application) -> None:
        sockets = [call.socket for call in self._calls if call.socket.prepared]
        await asyncio.gather(*(it.close(code=WSCloseCode.GOING_AWAY, drain=False) for it in sockets))

    async def _preflight(self, _: web.Request) -> web.Response:
        return web.Response(status=204)

    async def _health(self, _: web.Request) -> web.Response:
        needs_token = self._settings.token is not None
        return _json({"status": "ok", "connections": self._guards.connections, "needs_token": needs_token})

    async def _examples(self, _: web.Request) -> web.Response:
        return _json({name: file.read_text(encoding="utf-8") for name, file in examples().items()})

    async def _check_grammar(self, request: web.Request) -> web.Response:
        source = source_of(read_object(await read_body(request, self._settings.limits)))
        return _json({"notes": (await self._grammars.compiled(source)).notes})

    async def _transcribe(self, request: web.Request) -> web.Response:
        if unknown := set(request.query) - {"format", "max_alternatives", "peaks", "token"}:
            raise Refusal(
                f"{min(unknown)[:40]} is not an option; there are format, max_alternatives and peaks"
            )
        if (kind := request.query.get("format", "json")) not in ("json", "text", *_SUBTITLE_TYPES):
            raise Refusal("format must be json, text, srt or vtt")
        nbest, limits = alternatives_wanted(request.query.get("max_alternatives", 0)), self._settings.limits
        with TemporaryDirectory(prefix="nevisa-", ignore_cleanup_errors=True) as folder:
            with (path := Path(folder, "upload")).open("wb") as file:
                grammar = await read_upload(request, file, limits)
            recognizer = (await self._grammars.compiled(source_of({"grammar": grammar}))).recognizer
            abandoned = threading.Event()

            def answer() -> web.Response:
                transcript = transcribe_upload(recognizer, path, nbest, limits.upload_seconds, abandoned)
                return _transcript(transcript, kind, peaks=request.query.get("peaks", "0") != "0")

            try:
                return await asyncio.wrap_future(self._threads.submit(answer))
            finally:
                abandoned.set()

    async def _subtitles(self, request: web.Request) -> web.Response:
        body = read_object(await read_body(request, self._settings.limits))
        job = self._threads.submit(_subtitles, timed_words_of(body), str(body.get("format", "srt")))
        return await asyncio.wrap_future(job)


def _is_websocket(request: web.Request) -> bool:
    return request.headers.get("Upgrade", "").strip().lower() == "websocket"


def _json(value: Any, status: int = 200) -> web.Response:
    return web.json_response(value, status=status, dumps=write_object)


def _transcript(transcript: Transcript, kind: str, *, peaks: bool) -> web.Response:
    words = [word for result in transcript.results for word in result.words]
    if kind == "text":
        return web.Response(text="".join(f"{it.text}\n" for it in transcript.results if it.words))
    if kind in _SUBTITLE_TYPES:
        return _subtitles(words, kind)
    body: dict[str, Any] = {
        "text": " ".join(it.word for it in words),
        "seconds": transcript.seconds,
        "utterances": utterances_json(transcript.results),
    }
    body |= {"warnings": transcript.warnings} if transcript.warnings else {}
    return _json(body | ({"peaks": transcript.peaks, "peaks_a_second": PEAKS_A_SECOND} if peaks else {}))


def _subtitles(words: list[Word], kind: str) -> web.Response:
    try:
        return web.Response(text=subtitles(words, kind), content_type=_SUBTITLE_TYPES[kind])
    except NevisaError as error:
        raise Refusal(str(error)) from None
