"""English words as a Persian speaker says them, roughly and by rule."""

import re
from string import ascii_lowercase

from nevisa_fst.persian.phonology import VOWELS, join

_ALPHABET = "ey bi si di i ef Ji eC Ay Jey key el em en o pi kiyu Ar es ti yu vi dabelyu eks vAy zed"
_LETTER_NAMES = dict(zip(ascii_lowercase, _ALPHABET.split(), strict=True))

# At each place the first pattern that matches is taken. V is a vowel letter and K any other.
_SPELLING_RULES = (
    *(("tion", "Sen"), ("sion", "Zen"), ("ture", "Cer"), ("igh", "Ay"), ("t?ch", "C"), ("sh", "S")),
    *(("zh", "Z"), ("kh", "x"), ("gh", "q"), ("ph", "f"), ("th", "t"), ("wh", "v"), ("^kn", "n")),
    *(("^wr", "r"), ("qu", "kv"), ("c(?=[eiy])", "s"), ("ck|c|q", "k"), ("d?g(?=e$|y)|j", "J")),
    *(("^x", "z"), ("x", "ks"), ("ee|ea|ie", "i"), ("oo|ou|ew|ue$", "u"), ("ow(?!V)|oa|au|aw(?!V)", "o")),
    *(("ai|ay|ei|ey|a(?=Ke$)", "ey"), ("oi|oy", "oy"), ("[iy](?=Ke$)", "Ay"), ("(?<=K)le$", "el")),
    *(("(?<=VK)e$|(?<=VKK)e$", ""), ("a(?=r|l|$)|u(?=KK|K$)", "A"), ("y(?!V)", "i"), ("w", "v")),
)
_RULES = re.compile(
    "|".join(f"({pattern})" for pattern, _ in _SPELLING_RULES)
    .replace("V", "[aeiou]")
    .replace("K", "[^aeiou]")
)


def read_english(word: str) -> str:
    """The phones of a word of the letters a to z. One without a vowel is spelled out."""
    if len(word) == 1 or not re.search("[aeiouy]", word):
        sounds = "".join(_LETTER_NAMES[letter] for letter in word)
    else:
        sounds = _RULES.sub(lambda match: _SPELLING_RULES[(match.lastindex or 1) - 1][1], word)
        sounds = re.sub(r"(.)\1", r"\1", sounds)
        # No Persian word begins with two consonants: eskAyp, terak.
        sounds = re.sub(f"^(?=[sS][^{VOWELS}])", "e", sounds)
        sounds = re.sub(f"^([^{VOWELS}])(?=[^{VOWELS}])", r"\1e", sounds)
    return join(*sounds)
