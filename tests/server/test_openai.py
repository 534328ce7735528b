"""With OpenAI's own client."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import openai
import pytest
import srt

from nevisa_fst import Recognizer, lm
from nevisa_fst.model import Model
from nevisa_fst.server.prompts import prompted
from tests.serving import PATIENCE, as_file, ask, running, talk

AUDIO, SAID = talk(6, 2)
FILE, TEXT = ("talk.wav", as_file(AUDIO)), " ".join(SAID)


def client_of(url, key="sesame"):
    direct = openai.DefaultHttpxClient(trust_env=False)
    return openai.OpenAI(
        base_url=f"{url}/v1", api_key=key, max_retries=0, timeout=PATIENCE, http_client=direct
    )


@pytest.fixture(scope="module")
def site(hum_model):
    with running(Recognizer(hum_model), hum_model, token="sesame", limits={"upload_bytes": 10**6}) as url:
        yield url


@pytest.fixture(scope="module")
def create(site):
    with client_of(site) as client:
        yield lambda file=FILE, **more: client.audio.transcriptions.create(
            model="whisper-1", file=file, **more
        )


def test_each_format(create):
    assert create(temperature=0.2).text == TEXT
    assert create(response_format="text") == f"{TEXT}\n"
    assert [cue.content.split() for cue in srt.parse(create(response_format="srt"))] == [
        it.split() for it in SAID
    ]
    assert create(response_format="vtt").startswith("WEBVTT")
    delta, done = create(stream=True)
    assert (delta.delta, done.type, done.text) == (TEXT, "transcript.text.done", TEXT)


def test_verbose_json_has_the_times_that_are_asked_for(create):
    both = create(response_format="verbose_json", timestamp_granularities=["word", "segment"])
    type(both).model_validate(both.to_dict())
    assert ([it.text.strip() for it in both.segments], [it.word for it in both.words]) == (SAID, TEXT.split())
    assert (both.segments[0].start, both.segments[1].end) == (both.words[0].start, both.words[-1].end)
    assert both.duration == pytest.approx(len(AUDIO) / 16000)
    assert create(response_format="verbose_json").words is None


def test_a_prompt_brings_a_name_that_the_vocabulary_lacks(tmp_path):
    """The n-grams are those of a sentence with another city in it."""
    model = replace(Model.load(), path=tmp_path / "small")
    model.save(lm.estimate([["هوای", "شیراز", "امروز", "چطور", "است"]]))
    weather = ("weather.flac", (Path(__file__).parents[2] / "demo/synthetic/weather.flac").read_bytes())
    with running(Recognizer(model.path), model.path) as url, client_of(url) as client:
        create = partial(client.audio.transcriptions.create, model="whisper-1", file=weather)
        assert "تهران" not in create().text
        assert create(prompt="تهران، اصفهان").text == "هوای تهران امروز چطور است"


def test_a_prompt_is_cut_into_names(hum_model):
    recognizer = Recognizer(hum_model, hot_words={"Be": 5})
    source, left_out = prompted(recognizer, ["Ab Cad، Be, zzz. " + "Ed " * 7, "Ceb"])
    assert (source.hot_words, left_out) == ((("Ab Cad", 30), ("Be", 5), ("Ceb", 30)), 2)
    assert prompted(recognizer, ["Be", ""]) == (None, 0)


def test_the_model_is_listed(site):
    with client_of(site) as client:
        assert [it.id for it in client.models.list()] == [client.models.retrieve("model").id] == ["model"]


@pytest.mark.parametrize(
    ("more", "status", "cause"),
    [
        ({"response_format": "diarized_json"}, 400, "response_format must be"),
        ({"timestamp_granularities": ["word"]}, 400, "verbose_json"),
        ({"file": ("a.wav", b"no sound")}, 400, "not an audio file"),
        ({"file": ("a.wav", bytes(10**6 + 1))}, 413, "larger than 1,000,000 bytes"),
        ({"prompt": "a" * 150_000, "keywords": ["b" * 150_000]}, 413, "texts are larger"),
        ({"extra_query": {"grammar": "../words"}}, 400, "no grammar is called"),
    ],
)
def test_errors_have_its_shape(create, more, status, cause):
    with pytest.raises(openai.APIStatusError) as error:
        create(**more)
    assert (error.value.status_code, error.value.type) == (status, "invalid_request_error")
    assert cause in error.value.body["message"]


def test_the_key_is_the_token_and_other_routes_are_explained(site):
    with client_of(site, "wrong") as client, pytest.raises(openai.AuthenticationError) as error:
        client.models.list()
    assert error.value.code == "invalid_api_key"
    with client_of(site) as client, pytest.raises(openai.NotFoundError, match="there are only"):
        client.audio.translations.create(model="whisper-1", file=FILE)
    assert "must be a form" in ask(site, "/v1/audio/transcriptions?token=sesame", {}).json["error"]["message"]


def test_another_language_is_refused():
    with running(Recognizer(grammar=["بله"])) as url, client_of(url) as client:
        assert (
            client.audio.transcriptions.create(model="fa", file=FILE, language="fa", prompt="سلام").text == ""
        )
        with pytest.raises(openai.BadRequestError, match="language is fa, not en"):
            client.audio.transcriptions.create(model="fa", file=FILE, language="en")
