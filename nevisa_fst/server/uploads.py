"""The bodies of POST requests, read within the limits."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import Limits

_CHUNK_BYTES = 1 << 16
_IDLE_TIMES_A_BODY = 10  # Or a byte now and then would hold a connection for ever.


async def read_body(request: web.Request, limits: Limits) -> bytes:
    async with _receiving(limits):
        await _copy(request.content.readany, body := BytesIO(), "the body", limits.message_bytes, limits)
    return body.getvalue()


async def read_form(request: web.Request, audio: IO[bytes], limits: Limits) -> dict[str, list[str]]:
    """Write a form's field `file` to `audio`, and give the texts of the others. A name may end in `[]`."""
    texts, has_file, left = defaultdict[str, list[str]](list), False, limits.grammar_bytes
    if request.content_type != "multipart/form-data":
        raise Refusal("the body must be a form, of the type multipart/form-data")
    async with _receiving(limits):
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader) or not part.name or (has_file and part.name == "file"):
                raise Refusal("a form has one field file, and each of its fields has a name")
            read = partial(part.read_chunk, _CHUNK_BYTES)
            if part.name == "file":
                await _copy(read, audio, "the file", limits.upload_bytes, limits)
                has_file = True
                continue
            await _copy(read, text := BytesIO(), "a field", limits.grammar_bytes, limits)
            if (left := left - text.tell() - len(part.name)) < 0:
                raise Refusal(f"the form's texts are larger than {limits.grammar_bytes:,} bytes", 413)
            try:
                texts[part.name.removesuffix("[]")].append(text.getvalue().decode())
            except UnicodeDecodeError:
                raise Refusal(f"the field {part.name[:40]} is not UTF-8") from None
    if not has_file:
        raise Refusal("the form has no field file")
    return dict(texts)


async def read_upload(request: web.Request, audio: IO[bytes], limits: Limits) -> str:
    """Write the body, or a form's field `audio`, to `audio`, and give the text of any field `grammar`."""
    grammar = BytesIO()
    async with _receiving(limits):
        if request.content_type != "multipart/form-data":
            await _copy(request.content.readany, audio, "the file", limits.upload_bytes, limits)
            return ""
        fields = {"audio": (audio, limits.upload_bytes), "grammar": (grammar, limits.grammar_bytes)}
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader) or part.name not in fields:
                raise Refusal("a form has the field audio and perhaps grammar, once each")
            target, most = fields.pop(part.name)
            await _copy(partial(part.read_chunk, _CHUNK_BYTES), target, f"the {part.name}", most, limits)
    if "audio" in fields:
        raise Refusal("the form has no field audio")
    try:
        return grammar.getvalue().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise Refusal("the grammar is not UTF-8") from None


@contextmanager
def upload_file() -> Iterator[IO[bytes]]:
    with (
        TemporaryDirectory(prefix="nevisa-", ignore_cleanup_errors=True) as folder,
        Path(folder, "upload").open("wb") as file,
    ):
        yield file


@asynccontextmanager
async def _receiving(limits: Limits) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(_IDLE_TIMES_A_BODY * limits.idle_seconds):
            yield
    except TimeoutError:
        raise Refusal("the body came too slowly", 408) from None
    except (ValueError, AssertionError, RuntimeError, HttpProcessingError, web.RequestPayloadError):
        raise Refusal("the body is malformed or cut off") from None


async def _copy(
    read: Callable[[], Awaitable[bytes]], target: IO[bytes], name: str, most_bytes: int, limits: Limits
) -> None:
    while chunk := await asyncio.wait_for(read(), limits.idle_seconds):
        if target.tell() + len(chunk) > most_bytes:
            raise Refusal(f"{name} is larger than {most_bytes:,} bytes", 413)
        target.write(chunk)
