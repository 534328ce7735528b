"""The files without a header that telephone exchanges save, whose suffix alone says how to decode them."""

from pathlib import PurePath
from typing import NamedTuple

from nevisa_fst.audio.parts import ContainerError
from nevisa_fst.audio.signatures import Data, has_signature

G722 = "g722"
"""FFmpeg's name, since libsndfile has no decoder for it."""

_GSM = "GSM610"
_GSM_FRAME_BYTES, _GSM_MARK = 33, 0xD
_LINEAR_RATES = (12000, 16000, 24000, 32000, 44100, 48000, 96000, 192000)


class Headerless(NamedTuple):
    """One channel."""

    encoding: str
    """libsndfile's name, or `G722`."""
    rate: int
    bytes_a_second: int


HEADERLESS = {
    **dict.fromkeys((".ulaw", ".ul", ".ulw", ".pcmu"), Headerless("ULAW", 8000, 8000)),
    **dict.fromkeys((".alaw", ".al", ".alw", ".pcma"), Headerless("ALAW", 8000, 8000)),
    ".gsm": Headerless(_GSM, 8000, 50 * _GSM_FRAME_BYTES),
    ".g722": Headerless(G722, 16000, 8000),
    ".sln": Headerless("PCM_16", 8000, 16000),
    **{f".sln{rate // 1000}": Headerless("PCM_16", rate, 2 * rate) for rate in _LINEAR_RATES},
}
"""By suffix. Asterisk's `.pcm` and `.raw` are left out, since other programs mean other things by them."""


def headerless_form(path: PurePath, data: Data) -> Headerless | None:
    """A header, if there is one after all, counts for more than the name."""
    return None if has_signature(data) else HEADERLESS.get(path.suffix.lower())


def check_frames(form: Headerless, data: Data) -> None:
    """Any bytes pass for samples, but each frame of GSM begins with a mark."""
    if form.encoding == _GSM and any(byte >> 4 != _GSM_MARK for byte in data[::_GSM_FRAME_BYTES]):
        raise ContainerError("is damaged, or is not the GSM 06.10 that its suffix says; export it again")
