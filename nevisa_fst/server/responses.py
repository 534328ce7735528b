"""The HTTP responses that several routes give."""

from typing import Any

from aiohttp import web

from nevisa_fst.errors import NevisaError
from nevisa_fst.recognizer import Word
from nevisa_fst.recognizer.subtitles import subtitles
from nevisa_fst.server.messages import write_object
from nevisa_fst.server.refusals import Refusal

SUBTITLE_TYPES = {"srt": "application/x-subrip", "vtt": "text/vtt"}


def json_response(value: Any, status: int = 200) -> web.Response:
    return web.json_response(value, status=status, dumps=write_object)


def subtitle_response(words: list[Word], kind: str) -> web.Response:
    try:
        return web.Response(text=subtitles(words, kind), content_type=SUBTITLE_TYPES[kind])
    except NevisaError as error:
        raise Refusal(str(error)) from None
