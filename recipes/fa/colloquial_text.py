"""Standard Persian respelled as it is said, since little of the text is written that way."""

import re
from collections import Counter
from collections.abc import Sequence

from nevisa_fst.persian.conjugation import forms_by_spelling

Sentence = tuple[str, ...]

_WORDS = {
    "را": "رو",
    "یک": "یه",
    "آن": "اون",
    "آنها": "اونا",
    "آن\u200cها": "اونا",
    "آنجا": "اونجا",
    "همان": "همون",
    "اگر": "اگه",
    "مگر": "مگه",
    "دیگر": "دیگه",
    "خانه": "خونه",
}
# After a consonant: the plural loses its h, and a plural possessive is said with u.
_ENDINGS = (("\u200c?ها(ی|یی)?", r"ا\2"), ("([متش])ان", r"\2ون"))
_STEM = "(.{2,}[^اوه\u200c])"


def colloquial_spellings(vocabulary: Sequence[str], conversation: Sequence[Sentence]) -> dict[str, str]:
    """For a standard verb form, the vocabulary's spelling of its casual sound that `conversation` prefers."""
    counts = Counter(word for sentence in conversation for word in sentence)
    # A form that needs a preverb is more often a noun when it stands alone.
    verbs = {
        word: forms
        for word in sorted(vocabulary, key=counts.__getitem__)
        if (forms := [form for form in forms_by_spelling().get(word, ()) if not form.needs_preverb])
    }
    spelling = {form.phones: word for word, forms in verbs.items() for form in forms}
    casual_verbs = {
        word: spelling[form.casual]
        for word, (form, *_) in verbs.items()
        if form.casual != form.phones and form.casual in spelling
    }
    return _casual_endings(set(vocabulary)) | _WORDS | casual_verbs


def _casual_endings(known: set[str]) -> dict[str, str]:
    """Where both the stem and the new spelling are words. A key may be a word and the copula after it."""
    found = {
        word: match.expand(rf"\1{casual}")
        for word in known
        for ending, casual in _ENDINGS
        if (match := re.fullmatch(_STEM + ending, word)) and match[1] in known
    }
    found |= {f"{word} است": f"{word}ه" for word in known if re.fullmatch(_STEM, word)}
    return {written: said for written, said in found.items() if said in known}


def respelled(sentences: Sequence[Sentence], spellings: dict[str, str]) -> list[Sentence]:
    """Only the sentences that change."""

    def said(sentence: Sentence) -> Sentence:
        last = (spellings[end],) if (end := " ".join(sentence[-2:])) in spellings and " " in end else ()
        return (*(spellings.get(word, word) for word in sentence[: len(sentence) - 2 * len(last)]), *last)

    copies = map(said, sentences)
    return [copy for copy, sentence in zip(copies, sentences, strict=True) if copy != sentence]
