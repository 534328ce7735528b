"""Tags: the tokens of a transcript that stand for no word, such as `[noise]` and `<unk>`."""

import re

_TAG = re.compile(r"\[[\w-]+\]|</?[\w-]+>|\+\+\w+\+\+")


def is_tag(token: str) -> bool:
    return _TAG.fullmatch(token) is not None
