import asyncio
import hmac
import socket
import threading
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import aiohttp
import pytest

from nevisa_fst import NevisaError
from nevisa_fst.recognizer import Stream
from nevisa_fst.server.settings import Limits, Settings
from tests.serving import (
    PATIENCE,
    as_file,
    ask,
    call,
    connection,
    converse,
    exchange,
    post_form,
    talk,
    wait_until,
)

EOF = '{"eof" : 1}'


def handshake(url, **options):
    try:
        converse(url, [EOF], **options)
    except aiohttp.WSServerHandshakeError as error:
        return error.status
    return 101


def raw(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), PATIENCE)


def in_use(url):
    return ask(url, "/health").json["connections"]


def half_an_upload(url):
    client = connection(url)
    client.request("POST", "/transcribe", b"RIFF", {"Content-Length": "1000"})
    return client


@pytest.mark.parametrize("origin", ["http://other.invalid", "null", "http://127.0.0.1:1", ""])
def test_other_sites_are_refused(url, origin):
    assert handshake(url, headers={"Origin": origin}) == 403
    assert ask(url, "/grammar", {}, Origin=origin).status == 403


def test_its_own_page_and_listed_sites_are_served(start):
    with start(origins=(site := "https://app.invalid",)) as url:
        assert (handshake(url, origin=url), handshake(url, origin=site)) == (101, 101)
        allowed = ask(url, "/transcribe", method="OPTIONS", Origin=site).getheader(
            "Access-Control-Allow-Origin"
        )
        assert (allowed, ask(url, "/health").getheader("Access-Control-Allow-Origin")) == (site, None)


def test_a_name_that_was_pointed_at_loopback_is_refused(start):
    with start(hosts=("ASR.invalid",)) as url:
        for host in ("rebound.invalid:2700", "localhost.rebound.invalid", "127.0.0.1.invalid", "[::1"):
            assert ask(url, "/", Host=host).status == 403
            assert handshake(url, headers={"Host": host, "Origin": f"http://{host}"}) == 403
        for host in ("localhost:2700", "[::1]:2700", "asr.invalid"):
            assert ask(url, "/", Host=host).status == 200


def test_a_token_guards_all_work_and_is_compared_in_constant_time(start, monkeypatch):
    compared, compare = [], hmac.compare_digest
    monkeypatch.setattr(
        hmac, "compare_digest", lambda a, b: compared.append(len(a) - len(b)) or compare(a, b)
    )
    with start(token="sesame") as url:
        queries = "", "?token=", "?token=sesam", "?token=%D8%B3%FF", "?token=sesame"
        assert [handshake(f"{url}/{query}") for query in queries] == [401, 401, 401, 401, 101]
        assert compared == [0] * 5
        assert {ask(url, path, {}).status for path in ("/transcribe", "/grammar", "/subtitles")} == {401}
        assert ask(url, "/grammar", {}, Authorization="Bearer sesame").status == 200
        assert ask(url, "/health").json == {
            "status": "ok",
            "connections": 0,
            "needs_token": True,
            "model": "model",
        }


def test_only_the_page_is_served_from_the_disk(url):
    assert "default-src 'none'" in ask(url, "/").getheader("Content-Security-Policy")
    assert {ask(url, path).status for path in ("/../app.py", "/%2e%2e/app.py", "/grammars/digits")} == {404}


def test_connections_are_limited_and_given_back(start):
    async def check(url):
        async with call(url):
            upload = half_an_upload(url)
            wait_until(lambda: in_use(url) == 2)
            assert (await asyncio.to_thread(handshake, url), ask(url, "/grammar", {}).status) == (503, 503)
            upload.close()

    with start(limits={"connections": 2}) as url:
        asyncio.run(check(url))
        wait_until(lambda: in_use(url) == 0)
        assert handshake(url) == 101


def test_sockets_that_ask_for_nothing_are_limited(start):
    with start(limits={"connections": 1}) as url, ExitStack() as stack:
        for _ in range(8):
            stack.callback((client := connection(url)).close)
            client.request("GET", "/health")
            client.getresponse().read()
        assert stack.enter_context(raw(url)).recv(1) == b""


def test_sizes_are_limited(start):
    limits = {"message_bytes": 1000, "upload_bytes": 50_000, "upload_seconds": 10, "grammar_bytes": 100}

    async def too_long(url):
        async with call(url) as client:
            assert await exchange(client, bytes(1000)) == {"partial": ""}
            await client.send_bytes(bytes(1001))
            return (await client.receive(PATIENCE)).data

    with start(limits=limits) as url:
        assert asyncio.run(too_long(url)) == 1009
        refusals = [
            (ask(url, "/subtitles", bytes(1001)), "larger than 1,000 bytes"),
            (ask(url, "/transcribe", bytes(50_001)), "larger than 50,000 bytes"),
            (ask(url, "/transcribe", iter([bytes(30_000)] * 2)), "larger than 50,000 bytes"),
            (post_form(url, (b"audio", bytes(50_001))), "larger than 50,000 bytes"),
            (ask(url, "/transcribe", as_file(bytes(16000 * 600), "FLAC")), "longer than 10 s"),
            (ask(url, "/transcribe", as_file(bytes(1800), channels=9)), "8 channels"),
            (ask(url, "/grammar", {"grammar": "س" * 51}), "larger than 100 bytes"),
            (post_form(url, (b"grammar", bytes(101))), "larger than 100 bytes"),
        ]
        for response, cause in refusals:
            assert (response.status, cause in response.text) == (413, True), response.text
        (reply,), code = converse(url, [], {"phrase_list": ["Ab"] * 50})
        assert ("larger than 100 bytes" in reply["error"], code) == (True, 1009)


def test_a_long_upload_is_refused_before_any_of_it_is_recognized(start, monkeypatch):
    monkeypatch.setattr(Stream, "feed", None)
    with start(limits={"upload_seconds": 100}) as url:
        assert ask(url, "/transcribe", as_file(bytes(16000 * 300), "FLAC")).status == 413


def test_idle_clients_are_dropped(start):
    """A stalled machine may get a client dropped before its request, which is as right."""
    with start(limits={"idle_seconds": 0.5}) as url, raw(url) as silent, raw(url) as unfinished:
        with suppress(ConnectionError):
            unfinished.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n")
        with suppress(ConnectionError):
            assert half_an_upload(url).getresponse().status == 408
        with suppress(aiohttp.ClientConnectionError):
            assert converse(url, [])[0] == [{"error": "no message came for 0.5 s"}]
        with suppress(ConnectionError):
            assert silent.recv(1) == unfinished.recv(1) == b""


def test_a_client_that_reads_no_replies_is_dropped(start, monkeypatch):
    async def check(url):
        async with call(url) as client:
            for _ in range(100):
                await client.send_bytes(b"")
            wait_until(lambda: in_use(url) == 0)

    monkeypatch.setattr("nevisa_fst.server.live.partial_json", lambda _: {"partial": "a" * 1_000_000})
    with start(limits={"idle_seconds": 0.5}) as url, suppress(aiohttp.ClientConnectionError):
        asyncio.run(check(url))


def test_slow_and_broken_clients_do_not_hold_up_another(url, monkeypatch):
    stuck, release, feed = threading.Semaphore(0), threading.Event(), Stream.feed

    def slow_feed(stream, audio):
        if audio == b"slow":
            stuck.release()
            release.wait(PATIENCE)
        return feed(stream, audio)

    async def check():
        async with call(url) as first, call(url) as second, call(url) as third:
            for client in (first, second, third):
                await client.send_bytes(b"slow")
                assert stuck.acquire(timeout=PATIENCE)
            upload = half_an_upload(url)
            audio, said = talk(0)
            async with call(url) as client:
                assert (await exchange(client, audio))["text"] == said[0]
            upload.close()
            release.set()

    monkeypatch.setattr(Stream, "feed", slow_feed)
    asyncio.run(check())
    wait_until(lambda: in_use(url) == 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Settings(token=""),
        lambda: Settings(host=""),
        lambda: Settings(sample_rate=2000),
        lambda: Settings(origins=("*",)),
        lambda: Settings(origins=("https://app.invalid/",)),
        lambda: Limits(connections=0),
        lambda: Limits(idle_seconds=float("nan")),
    ],
)
def test_senseless_settings_are_refused(make):
    with pytest.raises(NevisaError):
        make()
