"""The 34 phones of Modern Standard Arabic, in IPA, and their classes."""

CONSONANT_OF = dict(
    zip(
        "ءبتثجحخدذرزسشصضطظعغفقكلمنهوي",
        ["ʔ", *"btθʒħxdðrzsʃ", "sˤ", "dˤ", "tˤ", "ðˤ", *"ʕɣfqklmnhwj"],
        strict=True,
    )
) | dict.fromkeys("أإؤئ", "ʔ")
"""By letter."""

LONG = {"a": "aː", "i": "iː", "u": "uː"}
VOWELS = (*LONG, *LONG.values())
PHONES = (*dict.fromkeys(CONSONANT_OF.values()), *VOWELS)

_CLASSES = {
    "vowel": "a i u aː iː uː",
    "short-vowel": "a i u",
    "long-vowel": "aː iː uː",
    "open": "a aː",
    "close": "i u iː uː",
    "front": "i iː j",
    "rounded": "u uː w",
    "semivowel": "w j",
    "stop": "b t d tˤ dˤ k q ʔ",
    "voiced-stop": "b d dˤ",
    "voiceless-stop": "t tˤ k q ʔ",
    "fricative": "f θ ð ðˤ s z sˤ ʃ ʒ x ɣ ħ ʕ h",
    "voiced-fricative": "ð ðˤ z ʒ ɣ ʕ",
    "voiceless-fricative": "f θ s sˤ ʃ x ħ h",
    "sibilant": "s z sˤ ʃ ʒ",
    "nasal": "m n",
    "liquid": "l r",
    "sonorant": "m n l r w j",
    "labial": "b f m w",
    "interdental": "θ ð ðˤ",
    "sun": "t θ d ð r z s ʃ sˤ dˤ tˤ ðˤ l n",
    "palatal": "ʃ ʒ j",
    "dorsal": "k q x ɣ",
    "uvular": "q x ɣ",
    "pharyngeal": "ħ ʕ",
    "glottal": "ʔ h",
    "guttural": "x ɣ ħ ʕ ʔ h",
    "emphatic": "sˤ dˤ tˤ ðˤ",
    "backing": "sˤ dˤ tˤ ðˤ q x ɣ r",
}
CLASSES = {name: frozenset(phones.split()) for name, phones in _CLASSES.items()}
