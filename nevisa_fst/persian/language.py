"""Persian as the value that the core is handed."""

from collections.abc import Sequence

from nevisa_fst.lexicon import Language, Lexicon
from nevisa_fst.persian.tables import phone_set, table_folder
from nevisa_fst.store import DEFAULT_MODEL, fingerprint

# Raise it with any change to the code that makes the normaliser or the pronouncer answer differently.
_RULES_VERSION = 1
_G2P_FOLDER = DEFAULT_MODEL / "g2p"


def persian() -> Language:
    """The Persian normaliser, phone set and pronouncer. Their tables load when they are first needed."""
    phones, classes = phone_set()
    # The header holds a digest of the arrays, which are too large to read on every start.
    g2p_header = [path for path in [_G2P_FOLDER / "g2p.json"] if path.is_file()]
    revision = fingerprint(_RULES_VERSION, table_folder(), *g2p_header)
    return Language("fa", phones, classes, _normalize, _guess, revision=revision)


def _normalize(text: str) -> str:
    from nevisa_fst.persian.text import normalize

    return normalize(text)


def _guess(words: Sequence[str]) -> Lexicon:
    from nevisa_fst.persian.morphology import Analyser
    from nevisa_fst.persian.pronouncer import pronounce

    return pronounce(words, Analyser(_G2P_FOLDER))
