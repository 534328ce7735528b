"""The errors that bad input causes. Each message is one line that names the cause."""

import re

_HUGE_TOKEN = re.compile(r"(?<!\S)(\S{200})\S{60,}(\S{60})")
_MOST_CHARACTERS = 1200


def shortened(message: str) -> str:
    """Without the middle of a huge token or text that it quotes. Its ends hold the place and the cure."""
    message = _HUGE_TOKEN.sub(r"\1…\2", message)
    if len(message) <= _MOST_CHARACTERS:
        return message
    kept = _MOST_CHARACTERS // 3
    return f"{message[:kept].rsplit(' ', 1)[0]} … {message[-kept:].split(' ', 1)[-1]}"


class NevisaError(Exception):
    """Something that the user can put right; anything else that is raised is a bug."""

    def __str__(self) -> str:
        return shortened(super().__str__())


class AudioError(NevisaError):
    """A recording is missing, damaged or not audio."""


class FormatError(NevisaError):
    """A text file (corpus table, lexicon, ARPA model, phrase list, recipe) is missing or malformed."""


class ModelError(NevisaError):
    """A stored model or graph is missing, damaged, too new, or does not fit the other."""


class DownloadError(ModelError):
    """An encoder could not be fetched. Its arguments are where from, and why not."""

    def __str__(self) -> str:
        place, cause = self.args
        return shortened(
            f"{place}: the encoder could not be downloaded: {cause}; try again, "
            "or give a copy of it to `nevisa download MODEL --from FOLDER`"
        )


class PyniniError(NevisaError):
    """The library that compiles graphs is not installed."""

    def __str__(self) -> str:
        return (
            "this needs pynini, which compiles graphs: install it (`conda install -c conda-forge pynini`); "
            "only recognition and alignment work without it"
        )
