"""How `nevisa transcribe` prints a result."""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nevisa_fst import Result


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
            for w in result.words:
                yield f"{key} 1 {w.start:.2f} {w.end - w.start:.2f} {w.word} {w.confidence:.2f}"
        case Format.LATTICE:
            yield key
            for source, target, word, acoustic, lm in sorted(result.lattice):
                yield f"{source} {target} {table_key(word) or '<eps>'} {0 - lm:.4f},{0 - acoustic:.3f},"
            yield from (str(max((link.target for link in result.lattice), default=0)), "")
