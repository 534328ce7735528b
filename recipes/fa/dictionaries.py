"""The Iranian readings in WikiPron and ipa-dict, in this project's phones."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from nevisa_fst.persian.phonology import VOWELS, is_well_formed, join
from nevisa_fst.persian.text import normalize
from nevisa_fst.store import numbered_lines
from recipes.fa.vowelled import conventional

# WikiPron does not label its dialects. These vowels and consonants are Dari, Tajik or classical.
_NOT_IRANIAN = re.compile("[aäɑɔɪɵβðʁχqʷ]|[eo]ː|(?<!o)[wʊ]|[iu](?![ːj])|..æ$")
_DETAIL = re.compile("[\u0300-\u0307\u0309-\u0361ʰʱʲ ]")
_SEQUENCES = {"tʃ": "C", "dʒ": "J", "ouː": "o", "oʊ": "o", "oww": "ovv"}
_SYMBOLS = str.maketrans("æɒɡɢɣʔʃʒɦɾɹjŋɲɴɱ", "aAgqq?SZhrrynnnm", "ː")
_PERSIAN_WORD = re.compile("[ء-یپچژک\u200c]{2,}")


def read_dictionaries(data: Path) -> Iterator[tuple[str, str]]:
    """Normalised single words with their phones, once for each dictionary that has them."""
    for name in ("wikipron-narrow", "wikipron-broad", "ipa-dict"):
        entries = set()
        for _, line in numbered_lines(data / "pronunciations" / f"{name}.tsv.gz"):
            headword, _, transcriptions = line.partition("\t")
            for transcription in transcriptions.split(","):
                phones = iranian_phones(transcription.strip(" /"))
                if phones and _PERSIAN_WORD.fullmatch(word := normalize(headword)):
                    entries.add((word, _unassimilated(word, phones)))
        yield from sorted(entries)


def iranian_phones(ipa: str) -> str | None:
    """The phones of an IPA transcription, unless it is of another dialect or is no Persian word."""
    ipa = re.sub("([æeoː]\u0301?\u031e?)[ʰʱ]", r"\1h", unicodedata.normalize("NFD", ipa))  # A weak last h.
    ipa = unicodedata.normalize("NFC", _DETAIL.sub("", ipa))
    if _NOT_IRANIAN.search(ipa):
        return None
    ipa = re.sub("|".join(_SEQUENCES), lambda match: _SEQUENCES[match[0]], ipa)
    ipa = re.sub("w(?=[æɒeiou])", "v", ipa).replace("w", "")
    ipa = re.sub("([^æɒeiou])ː", r"\1\1", ipa)
    phones = conventional(join(*ipa.translate(_SYMBOLS)))
    is_persian = re.fullmatch(f"[{VOWELS}bptdkgq?CJfvszSZxhlrmny]+", phones)
    return phones if is_persian and is_well_formed(phones) else None


def _unassimilated(word: str, phones: str) -> str:
    """Narrow transcriptions have m for the n before a labial, which triphones model by themselves."""
    return re.sub("m(?=[bpfv])", "n", phones) if re.search("ن[بپفو]", word) and "م" not in word else phones
