"""Standard Persian respelled as it is said, since little of the text is written that way."""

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
    return _WORDS | {
        word: spelling[form.casual]
        for word, (form, *_) in verbs.items()
        if form.casual != form.phones and form.casual in spelling
    }


def respelled(sentences: Sequence[Sentence], spellings: dict[str, str]) -> list[Sentence]:
    """Only the sentences that change."""
    copies = (tuple(spellings.get(word, word) for word in sentence) for sentence in sentences)
    return [copy for copy, sentence in zip(copies, sentences, strict=True) if copy != sentence]
