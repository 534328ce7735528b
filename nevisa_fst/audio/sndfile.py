"""The files that libsndfile reads."""

import os
import re
from collections.abc import Iterator
from typing import IO

import soundfile

from nevisa_fst.audio.containers import SLACK_BYTES
from nevisa_fst.audio.faults import CUT_OFF, DAMAGED, Warn
from nevisa_fst.audio.headerless import Headerless
from nevisa_fst.audio.signal import Block, checked_rate
from nevisa_fst.audio.wav import UNKNOWN_LENGTH

_BLOCK_FRAMES = 1 << 20
_BLOCK_SAMPLES = 1 << 22  # Of all the channels.
_BLOCK_SECONDS = 70  # A block of a low rate may have to be resampled to a high one.
_SIZE_MISMATCH = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.M)


class _SequentialFile(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read of a seekable file, which fails in a FLAC that states no length."""

    def seekable(self) -> bool:
        return False


def sndfile_blocks(
    source: IO[bytes], header: bytes, name: str, warn: Warn, form: Headerless | None = None
) -> Iterator[Block]:
    """Block by block, since a damaged header may promise any length."""
    source.flush()
    os.lseek(source.fileno(), 0, os.SEEK_SET)
    order = "LITTLE" if form and form.encoding == "PCM_16" else None
    layout = ("r", form.rate, 1, form.encoding, order, "RAW") if form else ()
    # It closes the descriptor if it fails to open the file, so it gets its own.
    with _SequentialFile(os.dup(source.fileno()), *layout) as file:
        rate, frames, more = checked_rate(file.samplerate, name), 0, True
        size = min(_BLOCK_FRAMES, _BLOCK_SAMPLES // file.channels, _BLOCK_SECONDS * rate)
        while more:
            try:
                block = file.read(max(0, min(size, file.frames - frames)), dtype="float32", always_2d=True)
            except soundfile.LibsndfileError:
                if file.format == "FLAC":  # Its frames have checksums, so the fault is the file's.
                    warn(DAMAGED)
                raise
            frames, more = frames + len(block), len(block) == size
            yield block, rate
        if _is_cut_off(file, frames, header):
            warn(DAMAGED if file.format == "OGG" else CUT_OFF)  # Ogg states its length in its last page.


def _is_cut_off(file: soundfile.SoundFile, frames_read: int, header: bytes) -> bool:
    """libsndfile reads what there is of a cut-off file, and only its log or the header tells."""
    if file.format == "MP3":
        return bool(file.subtype == "MPEG_LAYER_III" and frames_read < file.frames - file.samplerate // 5)
    if "seems to be a truncated file" in file.extra_info.lower():
        return True
    if file.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", header)
        return count is not None and frames_read < int(count[1])
    sizes = _SIZE_MISMATCH.findall(file.extra_info)
    return any(
        int(present) + SLACK_BYTES < int(promised) < UNKNOWN_LENGTH for promised, present in sizes
    ) or (frames_read < file.frames < UNKNOWN_LENGTH)
