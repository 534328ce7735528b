"""An OpenAI client's `prompt` as hot words."""

import re
from collections.abc import Iterable
from pathlib import Path

from nevisa_fst.recognizer import Recognizer
from nevisa_fst.recognizer.hot_words import DEFAULT_BOOST, MOST_PHRASES, MOST_WORDS_IN_PHRASE
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.sources import Source

_SEPARATOR = re.compile(r"[,،;؛:.!?؟\r\n]")
_LONGEST_PHRASE = 200


def prompted(recognizer: Recognizer, prompts: Iterable[str]) -> tuple[Source | None, int]:
    """The server's task with the prompts' names, if that is another, and how many pieces were left out.

    Clients also send whole sentences, and text in other languages, which are no names.
    """
    pieces = {piece.strip() for prompt in prompts for piece in _SEPARATOR.split(prompt)} - {""}
    if len(pieces) > MOST_PHRASES:
        raise Refusal(f"the prompt has more than {MOST_PHRASES:,} phrases", 413)
    language, task = recognizer._language, recognizer._task
    said = [language.normalize(piece).split() for piece in pieces if len(piece) <= _LONGEST_PHRASE]
    short = [words for words in said if 0 < len(words) <= MOST_WORDS_IN_PHRASE]
    known = language.pronounce(word for words in short for word in words)
    names = [" ".join(words) for words in short if all(word in known for word in words)]
    own = {" ".join(words): boost for words, boost in task.hot_words}
    if own.keys() >= set(names):
        return None, len(pieces) - len(names)
    if recognizer._precompiled:
        raise Refusal("the server's graph was compiled beforehand, so it cannot take a prompt")
    boosts = tuple(sorted((dict.fromkeys(names, DEFAULT_BOOST) | own).items()))
    file = task.grammar if isinstance(task.grammar, Path) else None
    return Source(file=file, hot_words=boosts), len(pieces) - len(names)
