"""Words in Latin letters: transcriptions of Persian with every vowel, and English words as best can be."""

import re
import unicodedata

from nevisa_fst.persian.colloquial import has_colloquial_form, spoken
from nevisa_fst.persian.conjugation import PREVERBS, casual_by_phones
from nevisa_fst.persian.english import read_english
from nevisa_fst.persian.phonology import VOWELS, Readings, citation_form, glide, join, plain, pooled

# Transcribers write standard forms for what was colloquial speech.
_CASUAL_SHARE = 0.55

_LETTERS = str.maketrans("āâáīūšžčcǰjġğ'’ʼʾʿ=", "AAAiuSZCCJJqq?????-")
_TRANSCRIPTION = re.compile(r"[aeoAiubptdkgq?CJfvszSZxhlrmnyw-]+")
# What transcriptions hardly have: English digraphs, a first cluster, y for a vowel, no vowel at all.
_ENGLISH = re.compile(
    r"ee|oo|ou|ck|ight|tion|..ing$|(ll|ss)$|(?<!o)w|[tp]h[eiou]"
    r"|^(?![sckzg]h)[^aeiou'-]{2}|[^aeiou'-]y(?![aeiou])|^[^aeiou]+$"
)
_DIGRAPHS = {"sh": "S", "zh": "Z", "kh": "x", "gh": "q", "Ch": "C"}
_SUFFIXES = re.compile(r"(?!tanhA|entehA)(.{2,}?)(hA)?([?y]?aS|y?e[mtS]An|(?<=[aAiu])SAn|(?<=hA)y[ei])?")


def read_latin(word: str) -> Readings:
    """The variants of a lower-case word such as `ketābhā-ye`, or none if it is not all letters."""
    word = unicodedata.normalize("NFC", word)
    letters = _phones_of_letters(word)
    is_transcription = _TRANSCRIPTION.fullmatch(letters)
    if is_transcription and not (word.isascii() and _ENGLISH.search(word)):
        return _read_transcription(letters)
    unaccented = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", word))
    if not re.fullmatch("[a-z]+(-[a-z]+)*", unaccented):
        return {}
    return {join(*map(read_english, unaccented.split("-"))): 1.0}


def as_transcribed(word: str) -> set[str]:
    """The readings of a transcription that say just what it spells. Its other variants are colloquial."""
    return set(map(citation_form, _standard_readings(_phones_of_letters(word))))


def marked_readings(word: str) -> list[str]:
    """The standard readings of a transcription, which still have the glide of ow."""
    return list(_standard_readings(_phones_of_letters(unicodedata.normalize("NFC", word))))


def _phones_of_letters(word: str) -> str:
    return word.translate(_LETTERS).strip("-").lstrip("?")


def _read_transcription(letters: str) -> Readings:
    return pooled(
        (variant, weight * share)
        for phones, weight in _standard_readings(letters).items()
        for variant, share in spoken(_mark_suffixes(phones), _CASUAL_SHARE, _casual_verb(phones)).items()
    )


def _standard_readings(letters: str) -> Readings:
    letters = re.sub("(?<!o)w", "v", letters)
    letters = re.sub(f"([{VOWELS}])(-?)(?=([{VOWELS}]))", lambda m: m[1] + m[2] + glide(m[1], m[3]), letters)
    readings = {letters: 1.0}
    if (merged := re.sub("|".join(_DIGRAPHS), lambda m: _DIGRAPHS[m[0]], letters)) != letters:
        # Before the plural ending the two letters are two phones: lebAs-hA.
        plural = re.search(r"..[szkgC]hA", letters)
        readings = {letters: 1.0} if plural else {letters: 0.55, merged: 0.45}
    for pattern, replacement in ((r"(?<=..e)h(?=-|$)", ""), (r"a\?a", "a")):  # miveh; baad for ba'd
        readings |= {re.sub(pattern, replacement, phones): weight for phones, weight in readings.items()}
    return readings


def _mark_suffixes(phones: str) -> str:
    """Put in the hyphens that some transcribers leave out."""
    word, *clitics = phones.split("-")
    match = _SUFFIXES.fullmatch(word)
    if match and not has_colloquial_form(word):
        stem, plural, clitic = match.groups()
        parts = [stem, plural, clitic]
        if bare := re.fullmatch(r"(.+?)(y?[ei])", stem):
            parts[:1] = bare.groups() if has_colloquial_form(bare[1]) else [stem]
        word = "-".join(filter(None, parts))
    return "-".join([word, *clitics])


def _casual_verb(phones: str) -> str | None:
    casual = casual_by_phones()
    for preverb in ("", *PREVERBS.values()):
        if phones.startswith(preverb) and (form := casual.get(plain(phones.removeprefix(preverb)))):
            return preverb + form
    return None
