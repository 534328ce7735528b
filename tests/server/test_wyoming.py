"""With the `wyoming` package's client, in the order of events that Home Assistant sends."""

import asyncio
import json
import logging
import re
import socket
from contextlib import contextmanager
from logging.handlers import BufferingHandler

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.ping import Ping

from nevisa_fst import Recognizer
from nevisa_fst.progress import log
from tests.serving import PATIENCE, ask, running, talk, wait_until


@contextmanager
def listening(server):
    """The Wyoming port, which the server reports, and its URL."""
    level, lines = log.level, BufferingHandler(1000)
    log.addHandler(lines)
    log.setLevel(logging.INFO)
    try:
        with server as url:
            said = " ".join(it.getMessage() for it in lines.buffer)
            yield int(re.search(r"tcp://127\.0\.0\.1:(\d+)", said)[1]), url
    finally:
        log.removeHandler(lines)
        log.setLevel(level)


@pytest.fixture(scope="module")
def port(start):
    with listening(start(wyoming_port=0, limits={"message_bytes": 10_000, "upload_seconds": 20})) as (
        port,
        _,
    ):
        yield port


def answers(port, *turns):
    async def run():
        async with AsyncTcpClient("127.0.0.1", port) as client, asyncio.timeout(PATIENCE):
            for turn in turns:
                for it in turn:
                    await client.write_event(it.event())
                replies.append(await client.read_event())

    replies = []
    asyncio.run(run())
    return replies


def speech(audio, *form, language="fa"):
    chunks = (AudioChunk(*form, audio[start : start + 2048]) for start in range(0, len(audio), 2048))
    return [Transcribe(language=language), AudioStart(*form), *chunks, AudioStop()]


def raw(port, data):
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as client:
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return client.makefile("rb").read().decode()


def test_it_describes_itself_and_answers_a_ping(port):
    info, pong = answers(port, [Describe()], [Ping("hello")])
    ((model,),) = (it.models for it in Info.from_event(info).asr if it.installed)
    assert (model.name, model.installed, pong.type, pong.data) == ("model", True, "pong", {"text": "hello"})


def test_each_turn_gets_one_transcript(port):
    (audio, said), (other, more) = talk(2, 2), talk(3)
    stereo = (np.frombuffer(other, "<i2").astype("<i4") << 16).repeat(4).tobytes()
    replies = answers(port, speech(audio, 8000, 2, 1), speech(stereo, 16000, 4, 2), speech(b"", 8000, 2, 1))
    assert [Transcript.from_event(it).text for it in replies] == [" ".join(said), more[0], ""]


def test_dictation(hum_model):
    audio, said = talk(2)
    with listening(running(Recognizer(hum_model), hum_model, wyoming_port=0)) as (port, _):
        assert answers(port, speech(audio, 8000, 2, 1))[0].data["text"] == said[0]


def test_persian_is_offered_and_what_is_not_understood_is_empty():
    with listening(running(Recognizer(grammar=["بله"]), wyoming_port=0)) as (port, _):
        info, reply, error = answers(
            port, [Describe()], speech(talk(2)[0], 8000, 2, 1), [Transcribe(language="en")]
        )
    assert (Info.from_event(info).asr[0].models[0].languages, reply.data["text"]) == (["fa"], "")
    assert (error.type, error.data["text"]) == ("error", "the model's language is fa, not en")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"POST / HTTP/1.1\r\n", "not JSON"),
        (b'{"type": 1}\n', "a text as its type"),
        (b'{"type": "audio-chunk", "payload_length": 10001}\n', "payload_length must be"),
        (b'{"type": "audio-chunk", "data_length": -1}\n', "data_length must be"),
        (b'{"type": "audio-chunk", "data": {"rate": 1}}\n', "rate must be"),
        (b'{"type": "audio-chunk", "data": {"rate": 8000, "width": 3, "channels": 1}}\n', "2 or 4 bytes"),
        pytest.param(b" " * 10_001, "larger than 10,000 bytes", id="long"),
    ],
)
def test_a_bad_event_is_explained(port, data, cause):
    assert cause in raw(port, data)


_VALUES = st.sampled_from([None, 0, 1, 2, 8000, -1, 1e999, "2", "\ud800", [], {}, True])


@settings(max_examples=100)
@given(
    st.sampled_from(["ping", "describe", "transcribe", "audio-start", "audio-chunk", "audio-stop", "other"]),
    st.dictionaries(st.sampled_from(["rate", "width", "channels", "text", "language"]), _VALUES),
)
def test_any_event_is_answered_or_explained(port, kind, data):
    reply = raw(port, json.dumps({"type": kind, "data": data}).encode() + b'\n{"type": "audio-stop"}\n')
    assert '"transcript"' in reply or '"error"' in reply


def test_it_shares_the_limits_on_connections_and_idle_time(start):
    with listening(start(wyoming_port=0, limits={"connections": 1})) as (port, url):
        with socket.create_connection(("127.0.0.1", port), PATIENCE):
            wait_until(lambda: ask(url, "/health").json["connections"] == 1)
            assert "connections are in use" in raw(port, b"")
        wait_until(lambda: ask(url, "/health").json["connections"] == 0)
    with listening(start(wyoming_port=0, limits={"idle_seconds": 0.2})) as (port, _):
        silent = socket.create_connection(("127.0.0.1", port), PATIENCE)
        with silent:
            assert silent.recv(1) == b""
