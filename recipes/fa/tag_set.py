"""The reduced tag set: one tag for each word as the normaliser spells it, clitics and all."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from nevisa_fst.corpus.conllu import Token, Word, read_conllu
from nevisa_fst.persian import normalize

_BY_XPOS = {
    "N_PL": "N_PL",
    "ADJ_CMPR": "ADJ_CMP",
    "ADJ_SUP": "ADJ_SUP",
    "ADV_TIME": "ADV_TIME",
    "ADV_I": "ADV_WH",
    "V_PA": "V_PAST",
    "V_PRS": "V_PRES",
    "V_SUB": "V_SUBJ",
    "V_IMP": "V_IMP",
    "V_PP": "V_PART",
}
_BY_UPOS = {
    "ADJ": "ADJ",
    "ADP": "P",
    "ADV": "ADV",
    "CCONJ": "CONJ",
    "DET": "DET",
    "INTJ": "INT",
    "NUM": "NUM",
    "PART": "ADV",
    "PRON": "PRO",
    "SCONJ": "SUB",
}
# Words with a syntax of their own, on most of which the treebanks disagree.
_BY_FORM = {"را": "RA", "که": "KE", "و": "AND", "هم": "FOCUS", "نیز": "FOCUS"}
_COPULA = re.compile("ا?ست|(?:هست|نیست)(?:م|ی|یم|ید|ین|ند|ن|ش)?|ا?ی?(?:م|ی|ه|ید|ین|ند|ن)|س")
_MODAL = re.compile("(?:ن?می\u200c?|[نب])?(?:باید|بایست|بایستی|توان)")
_INFINITIVE = re.compile(".*(?:[سشخف]تن|[یرازون]دن|شدن|آمدن)")
_EZAFE = re.compile(".*(?:ای(?<!\u200cای)|\u200cی)")
_PLAIN = {"N_EZ": "N", "N_PL_EZ": "N_PL", "N_INF": "N", "ADJ_CMP": "ADJ", "ADJ_SUP": "ADJ", "DET": "PRO"}


def tagged_sentences(path: Path) -> Iterator[list[tuple[str, str]]]:
    """Each sentence of a treebank, as its normalised words with their tags."""
    for sentence in read_conllu(path):
        groups: list[tuple[str, tuple[Word, ...]]] = []
        for token in sentence.tokens:
            for word in normalize(token.form).split():
                _append(groups, word, token)
        if groups:
            yield [(word, _tag(word, parts)) for word, parts in groups]


def _append(groups: list[tuple[str, tuple[Word, ...]]], word: str, token: Token) -> None:
    """An affix that stands apart in the treebank joins its host."""
    if groups and " " not in (joined := normalize(f"{groups[-1][0]} {word}")):
        host, parts = groups.pop()
        groups.append((joined, token.parts if host.endswith("می") else parts + token.parts))
    else:
        groups.append((word, token.parts))


def _tag(spelling: str, parts: Sequence[Word]) -> str:
    if spelling in _BY_FORM:
        return _BY_FORM[spelling]
    host, *clitics = [part for part in parts if part.upos != "PUNCT"] or parts
    tag = _host_tag(spelling, host)
    if not clitics:
        return tag
    last, plain = clitics[-1], _PLAIN.get(tag, tag)
    if tag.startswith("V_"):
        return "V+OBJ" if last.upos == "PRON" else "V_PERF" if tag == "V_PART" else tag
    if last.upos in ("AUX", "VERB"):
        return {"N": "N+COP", "N_PL": "N+COP", "ADJ": "ADJ+COP"}.get(plain, "PRO+COP")
    if last.upos == "PART" and last.form in ("را", "رو", "و", "ا"):
        return "PRO+RA" if plain == "PRO" else "N+RA"
    if last.upos == "PRON" and plain in ("N", "N_PL", "ADJ", "P"):
        return f"{plain}+POSS"
    return tag


def _host_tag(spelling: str, word: Word) -> str:
    if word.upos in ("AUX", "VERB"):
        return _verb_tag(spelling, word)
    if word.upos == "PART" and spelling in ("رو", "و"):
        return "RA"
    tag = _BY_XPOS.get(word.xpos) or _BY_UPOS.get(word.upos, "N")
    if tag in ("N", "N_PL") and _EZAFE.fullmatch(spelling):
        return f"{tag}_EZ"
    return "N_INF" if tag == "N" and _INFINITIVE.fullmatch(spelling) else tag


def _verb_tag(spelling: str, word: Word) -> str:
    if _MODAL.fullmatch(spelling) or word.feats.get("VerbForm") == "Inf":
        return "MODAL"
    if _COPULA.fullmatch(spelling):
        return "COP"
    if word.feats.get("Tense") == "Fut":
        return "V_FUT"
    if re.search("ه\u200cا(?:م|ی|ست|یم|ید|ند)$", spelling):
        return "V_PERF"
    if word.xpos in _BY_XPOS:
        return _BY_XPOS[word.xpos]
    if word.feats.get("VerbForm") == "Part":
        return "V_PART"
    by_mood = {"Sub": "V_SUBJ", "Imp": "V_IMP"}.get(word.feats.get("Mood", ""))
    return by_mood or ("V_PAST" if word.feats.get("Tense") == "Past" else "V_PRES")
