"""The ways in which a written word may be read aloud, where the normaliser knows one or none."""

import re

from nevisa_fst.persian.text.characters import fold

_ABBREVIATIONS = {
    "km": ("kilumetr", "kilumetr-e"),
    "cm": ("sāntimetr",),
    "mm": ("milimetr",),
    "kg": ("kilugeram", "kilu"),
    "m": ("metr", "milādi"),
    "p.m": ("piš az milād",),
    "h": ("hejri",),
    "h.š": ("hejri-ye šamsi", "hejri-ye xoršidi"),
    "h.x": ("hejri-ye xoršidi",),
    "h.q": ("hejri-ye qamari",),
    "م": ("میلادی", "متر"),
    "ق.م": ("قبل از میلاد",),
    "پ.م": ("پیش از میلاد",),
    "ه.ش": ("هجری شمسی",),
    "ه.ق": ("هجری قمری",),
}
_LOOSE_EZAFE = re.compile(r"(?<=\w)(?: -|- )(?=y?e\b)")
_LATIN_ORDINAL = re.compile(r"(?<=[0-9])[ -]?om(in)?(?:-e)?\b")
_RANGE = re.compile(r"(?<=[0-9])[-–](?=[0-9])")
_CODE = re.compile(r"\W*[0-9]{2,20}\W*")


def readings(text: str) -> list[str]:
    """Texts for the normaliser, the plainest first: 4 om is an ordinal, 5-7 a range, 110 may be 1 1 0."""
    plain = _LOOSE_EZAFE.sub("-", fold(text))
    plain = _LATIN_ORDINAL.sub(lambda match: "امین" if match[1] else "ام", plain)
    forms = [plain, _RANGE.sub(" تا ", plain), *_ABBREVIATIONS.get(plain.strip("()[]*.,;:!?«»\u200c"), ())]
    if _CODE.fullmatch(plain):
        forms.append(" ".join(filter(str.isdigit, plain)))
    return list(dict.fromkeys(forms))
