"""How `nevisa transcribe` prints a result."""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nevisa_fst import Result, Word


class Format(StrEnum):
    TEXT = "text"
    KALDI = "kaldi"
    JSON = "json"
    CTM = "ctm"
    LATTICE = "lattice"
    SRT = "srt"
    VTT = "vtt"
    TEXTGRID = "textgrid"

    @property
    def suffix(self) -> str:
        return "." + {"text": "txt", "lattice": "lat", "textgrid": "TextGrid"}.get(self, self.value)

    @property
    def is_document(self) -> bool:
        """Whether a file of it holds only one recording."""
        return self in (Format.SRT, Format.VTT, Format.TEXTGRID)


def format_result(id: str, result: "Result", output_format: Format) -> Iterator[str]:
    from nevisa_fst.corpus import table_key
    from nevisa_fst.corpus.textgrid import textgrid_lines
    from nevisa_fst.recognizer.result import result_json
    from nevisa_fst.recognizer.subtitles import subtitle_lines

    # Only JSON can say that alternatives were rejected.
    key, ranked = table_key(id), [] if result.rejected else list(enumerate(result.alternatives, 1))
    match output_format:
        case Format.TEXT if ranked:
            yield from (f"{n}\t{a.acoustic_score:.1f}\t{a.lm_score:.2f}\t{a.text}" for n, a in ranked)
        case Format.TEXT:
            yield result.text
        case Format.KALDI if ranked:
            yield from (f"{key}-{n} {alternative.text}".rstrip() for n, alternative in ranked)
        case Format.KALDI:
            yield f"{key} {result.text}".rstrip()
        case Format.JSON:
            yield json.dumps({"id": id} | result_json(result), ensure_ascii=False)
        case Format.SRT | Format.VTT:
            yield from subtitle_lines(result.words, output_format)
        case Format.TEXTGRID:
            tiers = {"words": [(word.start, word.end, word.word) for word in result.words]}
            if result.utterances:
                tiers["utterances"] = [
                    (start, end, it.text or "<unk>") for start, end, it in result.utterances
                ]
            yield from textgrid_lines(round(result.seconds, 3), tiers)
        case Format.CTM:
            yield from (_ctm_line(key, 1, word) for word in result.words)
        case Format.LATTICE:
            yield key
            for source, target, word, acoustic, lm in sorted(result.lattice):
                yield f"{source} {target} {table_key(word) or '<eps>'} {0 - lm:.4f},{0 - acoustic:.3f},"
            yield from (str(max((link.target for link in result.lattice), default=0)), "")


def format_channels(id: str, result: "Result", output_format: Format) -> Iterator[str]:
    """A result of `each_channel`, in any format but the lattice."""
    from nevisa_fst.corpus import table_key
    from nevisa_fst.corpus.textgrid import textgrid_lines
    from nevisa_fst.recognizer.subtitles import channel_subtitle_lines

    key, numbers = table_key(id), sorted({it.result.channel or 1 for it in result.utterances})
    turns = {n: [it for it in result.utterances if it.result.channel == n] for n in numbers}
    words = {n: [word for it in turns[n] for word in it.result.words] for n in numbers}
    match output_format:
        case Format.TEXT:
            yield from (f"{it.channel}\t{it.text}" for _, _, it in result.utterances if it.words)
        case Format.KALDI:
            yield from (" ".join([f"{key}-{n}", *(word.word for word in words[n])]) for n in numbers)
        case Format.CTM:
            yield from (_ctm_line(key, n, word) for n in numbers for word in words[n])
        case Format.SRT | Format.VTT:
            yield from channel_subtitle_lines(words, output_format)
        case Format.TEXTGRID if numbers:
            tiers = {}
            for n in numbers:
                tiers[f"words-{n}"] = [(word.start, word.end, word.word) for word in words[n]]
                tiers[f"utterances-{n}"] = [(start, end, it.text or "<unk>") for start, end, it in turns[n]]
            yield from textgrid_lines(round(result.seconds, 3), tiers)
        case _:
            yield from format_result(id, result, output_format)


def _ctm_line(key: str, channel: int, word: "Word") -> str:
    return f"{key} {channel} {word.start:.2f} {word.end - word.start:.2f} {word.word} {word.confidence:.2f}"
