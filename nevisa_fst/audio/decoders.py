"""Choosing a file's decoder: libsndfile, or FFmpeg for what that lacks or refuses."""

from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO

import soundfile

from nevisa_fst.audio.containers import recast_parts
from nevisa_fst.audio.faults import CUT_OFF, UNREADABLE, Warn
from nevisa_fst.audio.headerless import G722, Headerless, check_frames
from nevisa_fst.audio.media import media_blocks
from nevisa_fst.audio.mp3 import starts_as_mp3
from nevisa_fst.audio.parts import ContainerError, Part
from nevisa_fst.audio.signal import Block
from nevisa_fst.audio.signatures import NOT_AUDIO, Data, fallback_kind, has_signature, media_kind
from nevisa_fst.audio.sndfile import sndfile_blocks
from nevisa_fst.errors import AudioError


def decoded_blocks(
    file: IO[bytes], data: Data, form: Headerless | None, name: str, warn: Warn
) -> Iterator[Block]:
    """`data` is the contents of `file`, and `form` is given if it has no header."""
    try:
        if form and form.encoding == G722:
            yield from media_blocks(file, G722, name, warn)
        elif form:
            check_frames(form, data)
            yield from sndfile_blocks(file, b"", name, warn, form)
        elif kind := media_kind(data):
            yield from media_blocks(file, kind, name, warn)
        else:
            parts, is_cut_off = recast_parts(data)
            if is_cut_off:
                warn(CUT_OFF)
            for part in _on_disk(parts, file):
                yield from _from_either(part, data, name, warn)
    except ContainerError as error:
        raise AudioError(f"{name}: {error}") from None


def _on_disk(parts: list[Part], original: IO[bytes]) -> Iterator[IO[bytes]]:
    if not parts:
        yield original
    for part in parts:
        with TemporaryFile() as copy:
            copy.writelines(part)
            yield copy


def _from_either(part: IO[bytes], whole: Data, name: str, warn: Warn) -> Iterator[Block]:
    """Where libsndfile gives up, at the start or later, FFmpeg goes on from the same time."""
    given = 0.0
    try:
        for channels, rate in sndfile_blocks(part, whole[:1024], name, warn):
            given += len(channels) / rate
            yield channels, rate
        return
    except soundfile.LibsndfileError as error:
        # It takes bare samples that begin with -1 for damaged MPEG audio.
        is_mp3 = starts_as_mp3(whole[:4096])
        if not (kind := "mp3" if is_mp3 else fallback_kind(whole)):
            raise AudioError(f"{name}: {UNREADABLE if has_signature(whole) else NOT_AUDIO}") from error
    for channels, rate in media_blocks(part, kind, name, warn):
        yield channels[max(0, round(given * rate)) :], rate
        given -= len(channels) / rate
