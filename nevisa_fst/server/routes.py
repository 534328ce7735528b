"""What the server answers at each path."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from nevisa_fst.server import openai
from nevisa_fst.server.files import PEAKS_A_SECOND, Transcript
from nevisa_fst.server.library import examples
from nevisa_fst.server.live import Call
from nevisa_fst.server.messages import read_object, timed_words_of, utterances_json
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.responses import SUBTITLE_TYPES, json_response, subtitle_response
from nevisa_fst.server.service import Service
from nevisa_fst.server.uploads import read_body, read_upload, upload_file

_PAGE = Path(__file__).parent / "page"
_PAGE_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Routes:
    def __init__(self, service: Service) -> None:
        self._service, self._settings, self._guards = service, service.settings, service.guards
        self._calls: set[Call] = set()
        self._page = {
            f"/{file.name}".removesuffix("index.html"): (file.read_bytes(), _PAGE_TYPES[file.suffix])
            for file in _PAGE.iterdir()
            if file.suffix in _PAGE_TYPES
        }

    def application(self) -> web.Application:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            is_openai = request.path.startswith(openai.PREFIX) and request.method != "OPTIONS"
            try:
                self._guards.check_source(request)
                if request.method != "POST" and not (is_openai or _is_websocket(request)):
                    return await handler(request)
                with self._guards.admitted(request):
                    return await handler(request)
            except Refusal as refusal:
                return json_response(
                    openai.error_json(refusal) if is_openai else refusal.to_json(), refusal.status
                )

        app = web.Application(middlewares=[guarded])
        app.on_response_prepare.append(self._guards.add_headers)
        app.on_shutdown.append(self._end_calls)
        app.router.add_get("/health", self._health)
        app.router.add_get("/grammars", self._examples)
        app.router.add_post("/grammar", self._check_grammar)
        app.router.add_post("/transcribe", self._transcribe)
        app.router.add_post("/subtitles", self._subtitles)
        app.router.add_routes(openai.Api(self._service).routes())
        app.router.add_get("/{path:.*}", self._page_or_call)
        app.router.add_options("/{path:.*}", self._preflight)
        return app

    async def _page_or_call(self, request: web.Request) -> web.StreamResponse:
        """vosk-server takes a WebSocket at any path."""
        if _is_websocket(request):
            self._calls.add(call := Call(self._service, request.query))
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
        state = {"status": "ok", "connections": self._guards.connections, "needs_token": needs_token}
        return json_response(state | {"model": self._service.model_name})

    async def _examples(self, _: web.Request) -> web.Response:
        return json_response({name: file.read_text(encoding="utf-8") for name, file in examples().items()})

    async def _check_grammar(self, request: web.Request) -> web.Response:
        service = self._service
        source = service.sources.of(read_object(await read_body(request, self._settings.limits)))
        notes = (await service.grammars.compiled(source)).notes
        return json_response({"notes": notes, "examples": await service.grammars.examples(source)})

    async def _transcribe(self, request: web.Request) -> web.Response:
        service = self._service
        options, asked = service.for_upload(request.query, "format", "peaks")
        if (kind := request.query.get("format", "json")) not in ("json", "text", *SUBTITLE_TYPES):
            raise Refusal("format must be json, text, srt or vtt")
        with upload_file() as file:
            if grammar := await read_upload(request, file, self._settings.limits):
                asked = asked | {"grammar": grammar}
            recognizer = (await service.grammars.compiled(service.sources.of(asked))).recognizer
            write = partial(_transcript, kind=kind, peaks=request.query.get("peaks", "0") != "0")
            return await service.transcribe(recognizer, file, options, write)

    async def _subtitles(self, request: web.Request) -> web.Response:
        body = read_object(await read_body(request, self._settings.limits))
        job = self._service.threads.submit(
            subtitle_response, timed_words_of(body), str(body.get("format", "srt"))
        )
        return await asyncio.wrap_future(job)


def _is_websocket(request: web.Request) -> bool:
    return request.headers.get("Upgrade", "").strip().lower() == "websocket"


def _transcript(transcript: Transcript, kind: str, *, peaks: bool) -> web.Response:
    words = [word for result in transcript.results for word in result.words]
    if kind == "text":
        return web.Response(text="".join(f"{it.text}\n" for it in transcript.results if it.words))
    if kind in SUBTITLE_TYPES:
        return subtitle_response(words, kind)
    body: dict[str, Any] = {
        "text": " ".join(it.word for it in words),
        "seconds": transcript.seconds,
        "utterances": utterances_json(transcript.results),
    }
    body |= {"warnings": transcript.warnings} if transcript.warnings else {}
    return json_response(
        body | ({"peaks": transcript.peaks, "peaks_a_second": PEAKS_A_SECOND} if peaks else {})
    )
