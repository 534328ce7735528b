"""The errors that bad input causes. Each message is one line that names the cause."""


class NevisaError(Exception):
    """Something that the user can put right; anything else that is raised is a bug."""


class AudioError(NevisaError):
    """A recording is missing, damaged or not audio."""


class FormatError(NevisaError):
    """A text file (corpus table, lexicon, ARPA model, phrase list, recipe) is missing or malformed."""


class ModelError(NevisaError):
    """A stored model or graph is missing, damaged, too new, or does not fit the other."""


class PyniniError(NevisaError):
    """The library that compiles graphs is not installed."""

    def __str__(self) -> str:
        return (
            "this needs pynini, which compiles graphs: install it (`conda install -c conda-forge pynini`), "
            "or transcribe with a graph that `nevisa compile` made elsewhere (--graph)"
        )
