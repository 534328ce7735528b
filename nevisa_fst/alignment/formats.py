"""An alignment as the lines of a file."""

import json
from collections.abc import Iterator

from nevisa_fst.alignment.result import AlignedWord, Alignment
from nevisa_fst.alignment.segments import as_subtitles
from nevisa_fst.corpus import table_key
from nevisa_fst.corpus.subrip import srt_lines
from nevisa_fst.corpus.textgrid import textgrid_lines

_UNKNOWN = "<unk>"


def as_json(alignment: Alignment, id: str) -> Iterator[str]:
    entry = {
        "id": id,
        "seconds": alignment.seconds,
        "words": alignment.words,
        "unsaid": [{"time": time, "text": text} for time, _, text in alignment.unsaid],
        "untranscribed": [{"start": start, "end": end} for start, end, _ in alignment.untranscribed],
    }
    yield json.dumps(entry, ensure_ascii=False, default=_word_entry)


def _word_entry(word: AlignedWord) -> dict[str, object]:
    entry: dict[str, object] = {"word": word.written, "matched": word.matched}
    if word.matched:
        phones = [{"phone": phone, "start": start, "end": end} for start, end, phone in word.phones]
        entry |= {"start": word.span.start, "end": word.span.end, "spoken": word.spoken, "phones": phones}
    return entry


def as_ctm(alignment: Alignment, id: str) -> Iterator[str]:
    """Normalised words, for scoring tools. Those of one number are joined by underscores."""
    words = [word.span._replace(label=word.spoken) for word in alignment.words if word.matched]
    for start, end, word in sorted([*words, *alignment.untranscribed]):
        yield f"{table_key(id)} 1 {start:.2f} {end - start:.2f} {table_key(word) or _UNKNOWN}"


def as_srt(alignment: Alignment, id: str) -> Iterator[str]:
    return srt_lines(as_subtitles(alignment))


def as_textgrid(alignment: Alignment, id: str) -> Iterator[str]:
    intervals = {
        "words": [word.span for word in alignment.words if word.matched],
        "phones": [phone for word in alignment.words for phone in word.phones],
        "untranscribed": [span._replace(label=_UNKNOWN) for span in alignment.untranscribed],
    }
    points = {"unsaid": [(time, text) for time, _, text in alignment.unsaid]}
    return textgrid_lines(alignment.seconds, intervals, points)
