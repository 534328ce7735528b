"""How `nevisa transcribe` prints a result."""

import json
from collections.abc import Iterator
from dataclasses import asdict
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


def format_result(id: str, result: "Result", output_format: Format) -> Iterator[str]:
    from nevisa_fst.corpus import table_key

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
            entry = {"id": id, "text": result.text, "confidence": result.confidence}
            entry |= {
                "words": list(map(asdict, result.words)),
                "slots": result.slots,
                "rejected": result.rejected,
            }
            if result.alternatives:
                entry["alternatives"] = [
                    {name: value for name, value in vars(it).items() if name != "words"}
                    for it in result.alternatives
                ]
            yield json.dumps(entry, ensure_ascii=False)
        case Format.CTM:
            for w in result.words:
                yield f"{key} 1 {w.start:.2f} {w.end - w.start:.2f} {w.word} {w.confidence:.2f}"
        case Format.LATTICE:
            yield key
            for source, target, word, acoustic, lm in sorted(result.lattice):
                yield f"{source} {target} {table_key(word) or '<eps>'} {0 - lm:.4f},{0 - acoustic:.3f},"
            yield from (str(max((link.target for link in result.lattice), default=0)), "")
