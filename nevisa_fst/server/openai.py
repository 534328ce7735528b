"""OpenAI's API for transcriptions."""

import asyncio
import math
import time
import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any

from aiohttp import web

from nevisa_fst.recognizer import Recognizer, Result
from nevisa_fst.server.files import Transcript
from nevisa_fst.server.messages import write_object
from nevisa_fst.server.options import switch
from nevisa_fst.server.prompts import prompted
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.responses import SUBTITLE_TYPES, json_response, subtitle_response
from nevisa_fst.server.service import Service
from nevisa_fst.server.uploads import read_form, upload_file

PREFIX = "/v1/"

_FORMATS = ("json", "text", "srt", "vtt", "verbose_json")
_LANGUAGES = {"fa": "persian", "ar": "arabic"}  # `verbose_json` gives a name, though a request gives a code.
_LEAST_CONFIDENCE = 1e-4


def error_json(refusal: Refusal) -> dict[str, Any]:
    kind = "server_error" if refusal.status >= 500 else "invalid_request_error"
    code = "invalid_api_key" if refusal.status == 401 else None
    return {"error": {"message": str(refusal), "type": kind, "param": None, "code": code}}


class Api:
    """Any `model` gets the server's own, since many clients can send only `whisper-1`."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._model = {
            "id": service.model_name,
            "object": "model",
            "created": int(time.time()),
            "owned_by": "nevisa",
        }

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(f"{PREFIX}models", self._models),
            web.get(f"{PREFIX}models/{{name}}", self._one_model),
            web.post(f"{PREFIX}audio/transcriptions", self._transcriptions),
            web.post(f"{PREFIX}{{path:.*}}", self._unknown),
        ]

    async def _models(self, _: web.Request) -> web.Response:
        return json_response({"object": "list", "data": [self._model]})

    async def _one_model(self, _: web.Request) -> web.Response:
        return json_response(self._model)

    async def _unknown(self, _: web.Request) -> web.Response:
        raise Refusal(f"of OpenAI's API there are only {PREFIX}audio/transcriptions and {PREFIX}models", 404)

    async def _transcriptions(self, request: web.Request) -> web.Response:
        service = self._service
        options, asked = service.for_upload(request.query)
        with upload_file() as file:
            form = await read_form(request, file, service.settings.limits)
            kind, times = (
                form.get("response_format", ["json"])[-1],
                set(form.get("timestamp_granularities", ())),
            )
            if kind not in _FORMATS:
                raise Refusal(f"response_format must be one of {', '.join(_FORMATS)}")
            if not times <= {"word", "segment"}:
                raise Refusal("timestamp_granularities may hold word and segment")
            if "word" in times and kind != "verbose_json":
                raise Refusal("the times of words need the response_format verbose_json")
            if (streamed := switch(form.get("stream", ["0"])[-1], "stream")) and kind not in ("json", "text"):
                raise Refusal("stream needs the response_format json or text")
            service.check_language(form.get("language", [""])[-1])
            recognizer = await self._recognizer(asked, [*form.get("prompt", ()), *form.get("keywords", ())])
            write = _events if streamed else partial(self._response, kind, times or {"segment"})
            return await service.transcribe(recognizer, file, options, write)

    async def _recognizer(self, asked: Mapping[str, Any], prompts: list[str]) -> Recognizer:
        """A grammar says all that may be said, so it has no use for a prompt."""
        service = self._service
        if (
            (source := service.sources.of(asked))
            or service.recognizer._own_decoder().graph.closed
            or not prompts
        ):
            return (await service.grammars.compiled(source)).recognizer
        source, left_out = await asyncio.wrap_future(
            service.threads.submit(prompted, service.recognizer, prompts)
        )
        if left_out:
            service.guards.notices.warn(
                "part of a prompt was left out, since it is too long or cannot be pronounced"
            )
        return (await service.prompts.compiled(source)).recognizer

    def _response(self, kind: str, times: set[str], transcript: Transcript) -> web.Response:
        results = [result for result in transcript.results if result.words]
        words, text = [word for it in results for word in it.words], " ".join(it.text for it in results)
        if kind in SUBTITLE_TYPES:
            return subtitle_response(words, kind)
        if kind == "text":
            return web.Response(text=f"{text}\n")
        body: dict[str, Any] = {"text": text}
        if kind == "verbose_json":
            language = _LANGUAGES.get(self._service.language, self._service.language)
            body |= {"task": "transcribe", "language": language, "duration": transcript.seconds}
            if "segment" in times:
                body["segments"] = [_segment(number, result) for number, result in enumerate(results)]
            if "word" in times:
                body["words"] = [{"word": it.word, "start": it.start, "end": it.end} for it in words]
        return json_response(body | ({"warnings": transcript.warnings} if transcript.warnings else {}))


def _segment(number: int, result: Result) -> dict[str, Any]:
    """Clients join the texts as they are, so each begins with a space, as Whisper's do."""
    logs, text = (
        [math.log(max(it.confidence, _LEAST_CONFIDENCE)) for it in result.words],
        result.text.encode(),
    )
    return {
        "id": number,
        "seek": 0,
        "start": result.words[0].start,
        "end": result.words[-1].end,
        "text": f" {result.text}",
        "tokens": [],
        "temperature": 0.0,
        "avg_logprob": round(sum(logs) / len(logs), 4),
        "compression_ratio": round(len(text) / len(zlib.compress(text)), 4),
        "no_speech_prob": 0.0,
    }


def _events(transcript: Transcript) -> web.Response:
    """Server-sent events, all at once."""
    text = " ".join(it.text for it in transcript.results if it.words)
    events = {"type": "transcript.text.delta", "delta": text}, {"type": "transcript.text.done", "text": text}
    return web.Response(
        text="".join(f"data: {write_object(it)}\n\n" for it in events), content_type="text/event-stream"
    )
