"""Servers on loopback for the tests, and a small blocking client."""

import asyncio
import http.client
import io
import json
import threading
import time
from contextlib import asynccontextmanager, contextmanager
from urllib.parse import urlsplit

import aiohttp
import numpy as np
import soundfile

from nevisa_fst.server.app import serving
from nevisa_fst.server.settings import Limits, Settings
from tests import hums

PATIENCE = 300
"""Seconds. Nothing that should succeed is given less, however busy the machine."""
ANY_HUMS = f"public <s> = ({' | '.join(hums.LEXICON)})+;"


@contextmanager
def running(recognizer, model=None, limits=None, **settings):
    """A server in a thread of its own, and its URL."""
    limits = Limits(**{"idle_seconds": PATIENCE, "compile_seconds": PATIENCE} | (limits or {}))
    server, loop = (
        serving(recognizer, Settings(limits=limits, **{"port": 0} | settings), model),
        asyncio.new_event_loop(),
    )
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()
    try:
        url = asyncio.run_coroutine_threadsafe(server.__aenter__(), loop).result()
        try:
            yield url
        finally:
            asyncio.run_coroutine_threadsafe(server.__aexit__(None, None, None), loop).result(PATIENCE)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def connection(url):
    return http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)


def ask(url, path, body=None, method=None, **headers):
    """The response, with its `text`, and its `json` if it is any."""
    client = connection(url)
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    client.request(method or ("GET" if body is None else "POST"), path, data, headers)
    response = client.getresponse()
    response.text = response.read().decode()
    response.json = json.loads(response.text) if "json" in response.getheader("Content-Type", "") else None
    client.close()
    return response


def post_form(url, *fields):
    parts = [b'--cut\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n' % field for field in fields]
    kind = {"Content-Type": "multipart/form-data; boundary=cut"}
    return ask(url, "/transcribe", b"".join(parts) + b"--cut--\r\n", **kind)


@asynccontextmanager
async def call(url, config=None, **options):
    async with aiohttp.ClientSession() as session, session.ws_connect(url, **options) as socket:
        if config is not None:
            await socket.send_json({"config": config})
        yield socket


async def exchange(socket, message):
    await (socket.send_bytes if isinstance(message, bytes) else socket.send_str)(message)
    return await socket.receive_json(timeout=PATIENCE)


def converse(url, messages, config=None, **options):
    """The reply to each message, and the code that the server then closes with."""

    async def run():
        async with call(url, config, **options) as socket:
            replies = [await exchange(socket, message) for message in messages]
            while (last := await socket.receive(PATIENCE)).type == aiohttp.WSMsgType.TEXT:
                replies.append(last.json())
            return replies, socket.close_code

    return asyncio.run(run())


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def talk(seed, sentences=1):
    """16-bit samples as bytes, with a pause after each sentence, and the sentences."""
    rng = np.random.default_rng(seed)
    said = [hums.sentence(rng) for _ in range(sentences)]
    pieces = [it for words in said for it in (hums.speak(words, rng)[0], rng.normal(0, 0.003, hums.RATE))]
    return (np.concatenate(pieces) * 32767).astype("<i2").tobytes(), [" ".join(words) for words in said]


def as_file(pcm, kind="WAV", channels=1):
    soundfile.write(
        file := io.BytesIO(), np.frombuffer(pcm, "<i2").reshape(-1, channels), hums.RATE, format=kind
    )
    return file.getvalue()
