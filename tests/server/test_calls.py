"""What a telephone plug-in can set, which is only a URL."""

import asyncio
import logging
from pathlib import Path

import aiohttp
import numpy as np
import pytest

from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.server.examples import example_sentences
from nevisa_fst.server.library import examples
from tests.serving import PATIENCE, as_file, ask, call, converse, running, talk

DEMO = Path(__file__).parents[2] / "demo"
EOF = '{"eof" : 1}'
AUDIO, (SAID,) = talk(5)


def finals(url, audio=AUDIO, config=None, **options):
    """In the messages of 3,200 bytes that Asterisk sends."""
    chunks = [audio[start : start + 3200] for start in range(0, len(audio), 3200)]
    return [it for it in converse(url, [*chunks, EOF], config, **options)[0] if it.get("text")]


def slots(replies):
    return [utterance["slots"] for reply in replies for utterance in reply["utterances"]]


def pcm(path, rate=8000):
    return (read_audio(path).resampled(rate).samples * 30000).astype("<i2").tobytes() + bytes(2 * rate)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("offered")
    (folder / "menu.jsgf").write_text(f"public <a> = ({SAID}) {{n=1}};\n<b> = ({SAID}) {{n=2}};")
    (folder / "broken.jsgf").write_text("public <a> = <b>;")
    (folder.parent / "outside.jsgf").write_text("public <a> = Ab;")
    return folder


@pytest.fixture(scope="module")
def exchange_url(start, folder):
    with start(grammar_folder=folder) as url:
        yield url


def test_the_query_and_config_name_a_grammar_and_its_rule(exchange_url):
    assert slots(finals(f"{exchange_url}/?grammar=menu&details=1")) == [{"n": 1}]
    assert slots(finals(f"{exchange_url}/?grammar=menu&rule=b&details")) == [{"n": 2}]
    assert slots(finals(exchange_url, config={"grammar": "menu", "rule": "b", "details": True})) == [{"n": 2}]
    assert slots(finals(f"{exchange_url}/?grammar=menu&rule=b&details=1", config={"rule": "a"})) == [{"n": 1}]
    assert "utterances" not in finals(f"{exchange_url}/?details=0")[0]
    posted = ask(exchange_url, "/transcribe?grammar=menu&rule=b", as_file(AUDIO)).json
    assert slots([posted]) == [{"n": 2}]


def test_an_edited_grammar_is_compiled_again(exchange_url, folder):
    for number in (3, 4):
        (folder / "edited.jsgf").write_text(f"public <a> = ({SAID}) {{n={number}}};")
        assert slots(finals(f"{exchange_url}/?grammar=edited&details=1")) == [{"n": number}]


@pytest.mark.parametrize(
    "query",
    ["grammar=../outside", "grammar=menu.jsgf", "grammar=Ab", "pause=0", "pause=nan", "reject_below=2",
     "no_input=soon", "details=maybe", "no_reject=1&reject_below=0.5"],
)  # fmt: skip
def test_a_bad_query_is_refused_and_logged(exchange_url, query, caplog):
    with pytest.raises(aiohttp.WSServerHandshakeError) as refused:
        converse(f"{exchange_url}/?{query}", [EOF])
    assert refused.value.status == 400
    assert query == "pause=nan" or query.partition("=")[0] in caplog.text  # A line is not logged twice.


def test_a_mistake_in_an_offered_grammar_is_logged_and_shows_no_path(exchange_url, folder, caplog):
    (reply,), _ = converse(f"{exchange_url}/?grammar=broken", [AUDIO])
    assert reply["error"].startswith("broken.jsgf:1: rule <b> is not defined")
    assert "broken.jsgf:1" in caplog.text


def test_an_unknown_key_is_warned_of_once_and_asterisks_subprotocol_never(start, caplog):
    with start() as url, caplog.at_level(logging.WARNING):
        for _ in range(2):
            assert finals(f"{url}/?gramar=secret", protocols=["ws"])[0]["text"] == SAID
    (line,) = caplog.messages
    assert ("'gramar'" in line, "secret" in line) == (True, False)


def test_a_refused_host_or_origin_is_logged_with_its_option(start, caplog):
    with start() as url:
        ask(url, "/", Host="pbx.invalid")
        ask(url, "/", Origin="https://app.invalid")
    host, origin = caplog.messages
    assert "'pbx.invalid'; --allow-host" in host
    assert "'https://app.invalid'; --allow-origin" in origin


def test_the_pause_is_set_by_a_flag_the_query_or_config(start):
    audio, said = talk(2, 2)
    with start(pause=3.0) as url:
        assert [it["text"] for it in finals(url, audio)] == [" ".join(said)]
        assert [it["text"] for it in finals(f"{url}/?pause=0.5", audio)] == said
        assert len(finals(f"{url}/?pause=0.5", audio, {"pause": 3})) == 1


def test_no_input_is_told_once_a_timeout_and_never_during_speech(url):
    hiss = np.random.default_rng(0).normal(0, 100, 5 * 8000).astype("<i2").tobytes()
    assert [it["text"] for it in finals(f"{url}/?no_input=2", hiss)] == ["[noinput]"] * 2
    assert [it["text"] for it in finals(f"{url}/?no_input=2", hiss[:24000] + AUDIO)] == [SAID]
    assert finals(url, hiss) == []


def test_pings_keep_a_call_open_up_to_their_limit(start):
    async def pinging(url, seconds):
        async with call(url, heartbeat=0.5) as socket:
            try:
                return (
                    await socket.receive_json(timeout=PATIENCE)
                    if seconds is None
                    else await waited(socket, seconds)
                )
            finally:
                await socket.close()

    async def waited(socket, seconds):
        reply = asyncio.create_task(socket.receive_json())
        await asyncio.sleep(seconds)
        await socket.send_bytes(b"")
        return await reply

    with start(limits={"idle_seconds": 3}) as url:
        assert asyncio.run(pinging(url, 4)) == {"partial": ""}
    with start(limits={"idle_seconds": 3, "ping_seconds": 4}) as url:
        assert asyncio.run(pinging(url, None)) == {"error": "no message came for 4 s"}


def test_the_threshold_digits_and_a_shipped_grammar_in_persian(data):
    seven = pcm(next((data / "speech/fa-numbers/audio").glob("ivr_017*")))
    with running(Recognizer(grammar=["بله", "خیر"])) as url:
        weather = pcm(DEMO / "synthetic/weather.flac")
        assert [it["text"] for it in finals(url, weather)] == ["[unk]"]
        assert finals(f"{url}/?no_reject=1", weather)[0]["text"] in ("بله", "خیر")
        (reply,) = finals(f"{url}/?grammar=numbers&details=1&digits=1&reject_below=0", seven)
        assert (int(reply["text"]), slots([reply])) == (17, [{"number": 17}])


def test_listen_writes_digits(data, nevisa):
    audio = pcm(next((data / "speech/fa-numbers/audio").glob("ivr_017*")), 16000)
    assert int(nevisa("listen", "--grammar", "numbers", "--no-reject", "--digits", stdin=audio).stdout) == 17


@pytest.mark.parametrize("name", ["smart_home", "banking", "travel", "keywords", "numbers"])
def test_the_examples_of_a_shipped_grammar_are_its_sentences(name):
    written = [it.partition("@example")[2].strip() for it in examples()[name].read_text("utf-8").splitlines()]
    assert example_sentences(Recognizer(grammar=name)) == list(filter(None, written))


def test_fa_medium_serves_a_call_and_a_file(downloaded):
    name, weather = downloaded("fa-medium"), DEMO / "synthetic/weather.flac"
    with running(Recognizer(name, grammar=DEMO / "phrases.txt", reject_below=0.2), Path(name)) as url:
        assert ask(url, "/health").json["model"] == name
        said = "هوای تهران امروز چطور است"
        assert [it["text"] for it in finals(url, pcm(weather))] == [said]
        assert [it["text"] for it in finals(url, pcm(weather), {"grammar": f"{said}\nسلام"})] == [said]
        assert ask(url, "/transcribe", weather.read_bytes()).json["text"] == said
