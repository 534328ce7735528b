import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.serving import as_file, ask, converse, post_form, talk

EOF, RESET = '{"eof" : 1}', '{"reset" : 1}'


def chunks(data, size=4001):
    return [data[start : start + size] for start in range(0, len(data), size)]


def texts(replies):
    return [reply["text"] for reply in replies if reply.get("text")]


def test_each_message_gets_one_reply_and_eof_closes(url):
    audio, said = talk(0, 2)
    replies, code = converse(url + "/any/path", [*chunks(audio), EOF])
    assert (texts(replies), len(replies), code) == (said, len(chunks(audio)) + 1, 1000)
    assert any(reply.get("partial") for reply in replies)
    assert replies[-1] == {"text": ""}
    final = next(reply for reply in replies if reply.get("text"))
    assert (set(final), set(final["result"][0])) == ({"text", "result"}, {"word", "start", "end", "conf"})


def test_reset_gives_the_final_result_and_the_call_goes_on(url):
    audio, said = talk(1)
    replies, _ = converse(url, [audio[:-16000], RESET, audio[:-16000], '{"eof":1}'])
    assert [reply.get("text") for reply in replies] == [None, said[0], None, said[0]]
    assert replies[3]["result"][0]["start"] > replies[1]["result"][-1]["end"]


def test_utterances_that_end_in_one_message_are_all_in_its_reply(url):
    audio, said = talk(2, 3)
    (reply, _), _ = converse(url, [audio, EOF], {"details": True})
    assert (reply["text"], [it["text"] for it in reply["utterances"]]) == (" ".join(said), said)


def test_rate_words_and_alternatives_are_configured(url):
    audio, said = talk(3)
    doubled = np.frombuffer(audio, "<i2").repeat(2).tobytes()
    config = {"sample_rate": 16000.0, "words": 0, "unknown": 1}
    assert converse(url, [doubled, EOF], config)[0][0] == {"text": said[0]}
    ranked = converse(url, [audio, EOF], {"max_alternatives": 3})[0][0]["alternatives"]
    assert (ranked[0]["text"], len(ranked) <= 3) == (said[0], True)


def test_a_phrase_list_limits_the_words(url):
    audio, said = talk(4)
    assert texts(converse(url, [audio, EOF], {"phrase_list": [*said, "Ab", "[unk]"]})[0]) == said
    assert set(texts(converse(url, [audio, EOF], {"phrase_list": ["Ab"]})[0])[0].split()) == {"Ab"}


def test_a_grammar_gives_slots(url):
    audio, said = talk(5)
    grammar = f"public <s> = ({said[0]}) {{n=7}} | Ab;"
    (reply, _), _ = converse(url, [audio, EOF], {"grammar": grammar, "details": True})
    assert reply["utterances"][0]["slots"] == {"n": 7}
    response = post_form(url, (b"audio", as_file(audio)), (b"grammar", grammar.encode()))
    assert response.json["utterances"][0]["slots"] == {"n": 7}


def test_calls_at_once_are_not_crossed(url):
    talks = [talk(seed) for seed in range(6)]
    with ThreadPoolExecutor(6) as pool:
        heard = pool.map(lambda it: texts(converse(url, [*chunks(it[0]), EOF])[0]), talks)
        assert list(heard) == [said for _, said in talks]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("hello", "not JSON"),
        pytest.param("[" * 100_000, "not JSON", id="deep"),
        ("[1]", "not an object"),
        ("{}", "config, reset or eof"),
        ('{"config": 1}', "config must be"),
        ('{"config": {"sample_rate": NaN}}', "sample_rate"),
        ('{"config": {"sample_rate": 1e9}}', "sample_rate"),
        ('{"config": {"max_alternatives": [1]}}', "max_alternatives"),
        ('{"config": {"phrase_list": "digits"}}', "list of texts"),
        ('{"config": {"phrase_list": ["\\ud800"]}}', "Unicode"),
        ('{"config": {"grammar": ["Ab"]}}', "own text"),
        ('{"config": {"grammar": "Ab", "phrase_list": ["Ab"]}}', "not both"),
        ('{"config": {"model": "fa"}}', "cannot choose the model"),
    ],
)
def test_a_bad_message_is_explained(url, message, cause):
    (reply,), code = converse(url, [message])
    assert (cause in reply["error"], code) == (True, 1008)


@pytest.mark.parametrize("kind", ["WAV", "FLAC", "AIFF", "OGG", "MP3"])
def test_a_file_is_posted(url, kind):
    audio, said = talk(6, 2)
    answer = ask(url, "/transcribe?peaks=1", as_file(audio, kind)).json
    assert len(answer["utterances"]) == 2
    assert answer["text"] == " ".join(said) or kind in ("OGG", "MP3")
    assert len(answer["peaks"]) == pytest.approx(len(audio) / 16000 * answer["peaks_a_second"], abs=10)


def test_a_file_becomes_text_or_subtitles(url):
    audio, said = talk(6, 2)
    file = as_file(audio)
    assert ask(url, "/transcribe?format=text", file).text.splitlines() == said
    words = [word for it in ask(url, "/transcribe", file).json["utterances"] for word in it["words"]]
    for kind in ("srt", "vtt"):
        text = ask(url, f"/transcribe?format={kind}", file).text
        assert said[1] in text
        assert text == ask(url, "/subtitles", {"words": words, "format": kind}).text


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/transcribe", b"", "empty"),
        ("/transcribe", b"RIFF and no more", "the upload: the audio file is damaged"),
        ("/transcribe", b"#EXTM3U\n#EXTINF:1,\na.wav\n", "not an audio file"),
        ("/transcribe", b"ID3\4\0\0\0\0\0\2xx#EXTM3U\n", "not an audio file"),
        ("/transcribe?format=doc", b"", "format must be"),
        ("/transcribe?gramar=digits", b"", "gramar is not an option"),
        ("/transcribe?grammar=digit", b"", "no grammar is called"),
        ("/subtitles", b'{"words": [1]}', "words must be"),
        ("/subtitles", b'{"words": [{"word": 1, "start": 0, "end": 1}]}', "words must be"),
        ("/subtitles", b'{"words": [{"word": "a", "start": 2, "end": 1}]}', "cannot last"),
        ("/subtitles", b'{"words": [{"word": "a", "start": 2, "end": 1e308}]}', "cannot last"),
        ("/subtitles", json.dumps({"words": [], "format": "doc"}).encode(), "not a format"),
    ],
)
def test_a_bad_post_is_explained(url, path, body, cause):
    response = ask(url, path, body)
    assert (response.status, cause in response.json["error"]) == (400, True), response.text


def test_clipping_and_a_short_file_are_reported(url):
    audio = talk(6, 2)[0]
    loud = (np.frombuffer(audio, "<i2") * 20.0).clip(-32768, 32767).astype("<i2").tobytes()
    assert "warnings" not in ask(url, "/transcribe", as_file(audio)).json
    assert "clipped" in ask(url, "/transcribe", as_file(loud)).json["warnings"][0]
    assert "too short" in ask(url, "/transcribe", as_file(audio[:400])).json["warnings"][0]


def test_a_call_may_send_a_wav_file_of_its_rate(url):
    audio, said = talk(6)
    assert converse(url, [as_file(audio), '{"eof": 1}'])[0][0]["text"] == said[0]
    (reply,), code = converse(url, [as_file(audio)], {"sample_rate": 16000})
    assert ("says 8000 Hz, not 16000" in reply["error"], code) == (True, 1008)


def test_an_mp3_may_begin_with_a_tag(url):
    tagged = b"ID3\4\0\0\0\0\1\2" + bytes(130) + as_file(talk(6)[0], "MP3")
    assert ask(url, "/transcribe", tagged).json["text"]


def test_a_bad_form_is_explained(url):
    assert "no field audio" in post_form(url, (b"grammar", b"Ab")).text
    assert "once each" in post_form(url, (b"model", b"fa")).text
    assert "UTF-8" in post_form(url, (b"audio", b""), (b"grammar", b"\xff")).text
    for kind in ("multipart/form-data", "multipart/form-data; boundary=cut"):
        assert "malformed" in ask(url, "/transcribe", b"--cut\r\nx", **{"Content-Type": kind}).text


def test_an_upload_that_is_cut_off_is_heard_with_a_warning(url):
    audio, said = talk(0)
    reply = ask(url, "/transcribe", as_file(audio)[:-1000]).json
    assert [it["text"] for it in reply["utterances"]] == said
    assert reply["warnings"][0].startswith("is cut off")
