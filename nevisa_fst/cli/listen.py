"""`nevisa listen`."""

import os
import queue
import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.formats import Format, format_result
from nevisa_fst.cli.options import (
    DigitsOption,
    GraphOption,
    HotWordsOption,
    LexiconOption,
    ListOption,
    ModelOption,
    NoRejectOption,
    PauseOption,
    ProfileOption,
    RejectBelowOption,
    RuleOption,
    read_lists,
    suggest_larger_model,
    threshold,
)
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.progress import log, report

if TYPE_CHECKING:
    from nevisa_fst import Result

_CHUNKS_A_SECOND = 10
_PIPE_BYTES = 1 << 16
_DRAFT_LETTERS = 70


def listen(
    model: ModelOption = None,
    profile: ProfileOption = None,
    grammar: Annotated[Path | None, typer.Option(metavar="FILE|NAME", help="What may be said.")] = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    graph: GraphOption = None,
    hot_words: HotWordsOption = None,
    lexicon: LexiconOption = None,
    rate: Annotated[int, typer.Option(help="Samples a second, unless a WAV header gives them.")] = 16000,
    device: Annotated[str | None, typer.Option(help="A microphone's number, or part of its name.")] = None,
    pause: PauseOption = None,
    no_reject: NoRejectOption = False,
    reject_below: RejectBelowOption = None,
    digits: DigitsOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print each result as JSON.")] = False,
) -> None:
    """Recognize the microphone, or a pipe of WAV or of 16-bit little-endian mono. Ctrl-C ends it."""
    from nevisa_fst import Recognizer
    from nevisa_fst.audio.faults import length_warnings

    reject_below = threshold(reject_below, no_reject)
    rate, chunks = (
        _piped(rate) if device is None and not sys.stdin.isatty() else (rate, _microphone(rate, device))
    )
    recognizer = Recognizer(
        model,
        profile=profile,
        grammar=grammar,
        rule=rule,
        lists=read_lists(lists),
        graph=graph,
        hot_words=hot_words,
        lexicon=lexicon,
        reject_below=reject_below,
    )
    suggest_larger_model(model, grammar, graph, profile)
    stream, count = recognizer.stream(rate, pause_seconds=pause), 0

    def show(result: "Result") -> None:
        nonlocal count
        _draft("")
        result = result.with_digits() if digits else result
        for warning in result.warnings:
            log.warning("the utterance %s", warning)
        if result.rejected:
            report(f"not understood: {result.rejection}")
        if result.words or (as_json and result.rejected):
            count += 1
            print(*format_result(str(count), result, Format.JSON if as_json else Format.TEXT), flush=True)

    try:
        for chunk in chunks:
            for result in stream.feed(chunk):
                show(result)
            if sys.stderr.isatty():
                _draft(stream.partial().text)
    except KeyboardInterrupt:
        pass
    show(stream.finish())
    for warning in length_warnings(stream.seconds):
        log.warning("the stream %s", warning)


def _draft(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text[-_DRAFT_LETTERS:]}", end="", file=sys.stderr, flush=True)


def _piped(rate: int) -> tuple[int, Iterator[bytes]]:
    """The rate of the WAV header if there is one, and the bytes as they come."""
    from nevisa_fst.audio.intake import LONGEST_HEADER
    from nevisa_fst.audio.wav import WAV_START, read_wav_header

    read = partial(os.read, sys.stdin.fileno(), _PIPE_BYTES)
    start = b""
    while len(start) < 12 or (WAV_START.match(start) and not read_wav_header(start)):
        if len(start) > LONGEST_HEADER or not (more := read()):
            break
        start += more
    header = read_wav_header(start)
    if WAV_START.match(start) and not header:
        raise AudioError("standard input: its WAV header is damaged or cut off; pipe a whole file in")
    return header.rate if header else rate, chain([start], iter(read, b""))


def _microphone(rate: int, device: str | None) -> Iterator[bytes]:
    """Checked at once, and opened when the first chunk is asked for."""
    try:
        import sounddevice
    except (ImportError, OSError) as error:
        raise NevisaError(
            f"a microphone needs `pip install 'nevisa-fst[microphone]'` and the PortAudio library ({error}); "
            "or pipe raw samples in: arecord -q -t raw -f S16_LE -r 16000 | nevisa listen"
        ) from error
    heard: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def keep(data: bytes, frames: int, time: object, trouble: object) -> None:
        if trouble:
            log.warning("the microphone: %s", trouble)
        heard.put(bytes(data))

    def chunks() -> Iterator[bytes]:
        chosen = int(device) if device and device.isdecimal() else device
        try:
            with sounddevice.RawInputStream(
                rate, rate // _CHUNKS_A_SECOND, chosen, 1, "int16", callback=keep
            ):
                report("listening")
                yield from iter(heard.get, None)
        except (sounddevice.PortAudioError, ValueError) as error:
            raise AudioError(f"the microphone: {error}; try another --device or --rate") from error

    return chunks()
