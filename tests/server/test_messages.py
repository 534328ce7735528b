"""Any JSON that a client sends is served or refused with a reason."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.json_values import json_values
from tests.serving import ask, converse


def written(numbers):
    return numbers.flatmap(lambda it: st.sampled_from([it, float(it), str(it)]))


@given(written(st.integers(0, 250_000)), written(st.integers(-20, 120)))
@settings(max_examples=50)
def test_a_call_begins_just_when_its_numbers_are_in_range(url, rate, count):
    (reply,), code = converse(url, ['{"eof": 1}'], {"sample_rate": rate, "max_alternatives": count})
    if not 4000 <= int(rate) <= 192_000:
        assert ("sample_rate must" in reply["error"], code) == (True, 1008)
    elif not 0 <= int(count) <= 100:
        assert ("max_alternatives must" in reply["error"], code) == (True, 1008)
    else:
        assert (list(reply), code) == (["alternatives" if int(count) else "text"], 1000)


keys = st.sampled_from(["sample_rate", "max_alternatives", "words", "details", "phrase_list", "grammar", "x"])


@given(st.dictionaries(keys, json_values, min_size=1, max_size=2))
def test_any_config_is_taken_or_explained(url, config):
    (reply,), code = converse(url, ['{"eof": 1}'], config)
    assert code == (1008 if "error" in reply else 1000)


times = st.floats(0, 100) | json_values
words = st.fixed_dictionaries({"word": st.text(max_size=5) | json_values, "start": times, "end": times})


@given(st.lists(words, max_size=2) | json_values, st.sampled_from(["srt", "vtt"]))
def test_any_words_give_subtitles_or_are_explained(url, words, kind):
    response = ask(url, "/subtitles", json.dumps({"words": words, "format": kind}).encode())
    assert response.status == 200 or response.json["error"].startswith(("words must be", "the word "))


@given(st.lists(st.tuples(st.text("abپژ", min_size=1, max_size=9), st.floats(0, 3)), max_size=20))
@settings(max_examples=30)
def test_subtitles_keep_every_word_in_order(url, timed):
    words = [{"word": word, "start": 3 * i, "end": 3 * i + length} for i, (word, length) in enumerate(timed)]
    text = ask(url, "/subtitles", {"words": words}).text
    assert "".join(filter(str.isalpha, text)) == "".join(word for word, _ in timed)
