"""Vosk's phrase lists and its JSON, which its API and its server's protocol share."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.vosk_list import UNKNOWN
from nevisa_fst.progress import log
from nevisa_fst.recognizer import Recognizer, Result, Word

_PHRASES = Path(__file__).with_name("phrases.jsgf")


def with_phrases(recognizer: Recognizer, phrases: Sequence[str]) -> Recognizer:
    """With `[unk]` in the list, other speech is passed over. Without it, the nearest words are forced."""
    if not isinstance(phrases, list | tuple) or not all(isinstance(phrase, str) for phrase in phrases):
        raise NevisaError('a phrase list is an array of strings, such as ["بله", "نه", "[unk]"]')
    if not phrases:
        return recognizer.with_grammar()
    language = recognizer._language
    pieces = [language.normalize(piece).split() for phrase in phrases for piece in phrase.split(UNKNOWN)]
    known = language.pronounce(word for piece in pieces for word in piece)
    if lacking := sorted({word for piece in pieces for word in piece} - known.keys()):
        log.warning("left out for want of a pronunciation: %s", ", ".join(lacking))
    if not known:
        raise NevisaError("the phrase list has no word that can be pronounced")
    kept = {" ".join(word for word in piece if word in known) for piece in pieces} - {""}
    is_open = any(UNKNOWN in phrase for phrase in phrases)
    return recognizer.with_grammar(
        _PHRASES,
        rule="any" if is_open else "listed",
        lists={"phrase": sorted(kept), "word": list(known)},
        reject_below=None if is_open else 0.0,
    )


def final_json(result: Result, words: bool = False, alternatives: int = 0) -> dict[str, Any]:
    """Speech that was not understood is `[unk]`."""
    text = UNKNOWN if result.rejected else result.text
    if not alternatives:
        return {"text": text} | _timed("result", result.words if words else (), conf=True)
    ranked = [
        {"text": it.text, "confidence": it.acoustic_score / it.lm_weight + it.lm_score}
        | _timed("result", it.words if words else (), conf=False)
        for it in (() if result.rejected else result.alternatives[:alternatives])
    ]
    return {"alternatives": ranked or [{"text": text, "confidence": 1.0}]}


def nlsml(alternatives: Iterable[dict[str, Any]]) -> str:
    """Those of `final_json` as the XML that Vosk writes for MRCP servers."""
    lines = ['<?xml version="1.0"?>', '<result grammar="default">']
    for it in alternatives:
        if (text := escape(it["text"])) in ("", UNKNOWN):
            reason = "nomatch" if text else "noinput"
            lines += ['<interpretation confidence="1.0">', "<instance/>", f"<input><{reason}/></input>"]
        else:
            lines += [
                f'<interpretation grammar="default" confidence="{it["confidence"]:g}">',
                f'<input mode="speech">{text}</input>',
                f"<instance>{text}</instance>",
            ]
        lines.append("</interpretation>")
    return "\n".join([*lines, "</result>", ""])


def partial_json(result: Result, words: bool = False) -> dict[str, Any]:
    return {"partial": result.text} | _timed("partial_result", result.words if words else (), conf=True)


def _timed(key: str, words: Iterable[Word], *, conf: bool) -> dict[str, Any]:
    """Vosk leaves the key out where there are no words."""
    entries = [
        {"word": it.word, "start": it.start, "end": it.end} | ({"conf": it.confidence} if conf else {})
        for it in words
    ]
    return {key: entries} if entries else {}
