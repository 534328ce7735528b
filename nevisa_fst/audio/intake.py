"""The chunks of a live stream, as arrays, bare bytes or a WAV file, turned into one channel of samples."""

from io import BytesIO

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from nevisa_fst.audio.channels import Mixer
from nevisa_fst.audio.mp3 import starts_as_mp3
from nevisa_fst.audio.signal import Samples, checked_channels
from nevisa_fst.audio.signatures import has_signature
from nevisa_fst.audio.wav import WAV_START, WavHeader, read_wav_header
from nevisa_fst.errors import AudioError

Chunk = bytes | bytearray | memoryview | ArrayLike

LONGEST_HEADER = 1 << 17

_NAME = "the stream"
_MOST_CHANNELS = 32
_CURE = "send 16-bit mono samples or an uncompressed WAV file, or transcribe it as a file"


class Intake:
    """Channels are mixed `step` samples at a time, so that the size of the chunks changes nothing."""

    def __init__(self, rate: int, step: int) -> None:
        self._rate, self._step, self._mixer = rate, step, Mixer()
        self._unmixed = np.zeros((0, 1), np.float32)
        self._unread, self._begun = b"", False
        self._header: WavHeader | None = None
        self._position = 0  # Of `_unread` in the WAV file.

    @property
    def held(self) -> int:
        """The samples that have come and are not yet given."""
        return len(self._unmixed)

    def take(self, chunk: Chunk) -> Samples:
        """A chunk that raises `AudioError` is dropped."""
        if isinstance(chunk, bytes | bytearray | memoryview):
            chunk = self._decoded(bytes(chunk))
        if not len(channels := checked_channels(chunk, self._rate, _NAME)):
            return np.zeros(0, np.float32)
        before = self._mixed(self.held * (channels.shape[1] != self._unmixed.shape[1]))
        self._unmixed = np.concatenate([self._unmixed.reshape(-1, channels.shape[1]), channels])
        ready = self.held if channels.shape[1] == 1 else self.held // self._step * self._step
        return np.concatenate([before, self._mixed(ready)])

    def flush(self) -> Samples:
        """What is held. Half a bare sample is dropped, but a WAV file may go on."""
        self._unread = self._unread if self._header else b""
        return self._mixed(self.held)

    def _mixed(self, count: int) -> Samples:
        ready, self._unmixed = self._unmixed[:count], self._unmixed[count:].copy()
        if ready.shape[1] == 1 or not count:
            return ready[:, 0]
        steps = np.split(ready, range(self._step, count, self._step))
        return np.concatenate([self._mixer.mixed(step, self._rate) for step in steps])

    def _decoded(self, chunk: bytes) -> ArrayLike:
        # Some clients send each chunk as a file of its own.
        data, self._unread = chunk if WAV_START.match(chunk) else self._unread + chunk, b""
        if WAV_START.match(data) or (not self._begun and len(data) < 12 and data[:1] in b"R"):
            if (header := read_wav_header(data)) is None:
                if len(data) > LONGEST_HEADER:
                    raise AudioError(f"{_NAME}: its WAV header is damaged; {_CURE}")
                self._unread = data
                return ()
            self._header, self._position, data = self._checked(header), header.start, data[header.start :]
        elif not self._begun and (has_signature(data) or starts_as_mp3(data)):
            raise AudioError(f"{_NAME}: is an audio file of another kind than WAV; {_CURE}")
        self._begun = True
        if self._header is None:
            self._unread = data[len(data) // 2 * 2 :]
            return np.frombuffer(data, "<i2", len(data) // 2)
        return self._wav_samples(data, self._header)

    def _checked(self, header: WavHeader) -> WavHeader:
        if header.encoding is None or header.channels > _MOST_CHANNELS:
            raise AudioError(f"{_NAME}: is compressed, or has over {_MOST_CHANNELS} channels; {_CURE}")
        if header.rate != self._rate:
            raise AudioError(
                f"{_NAME}: its WAV header says {header.rate} Hz, not {self._rate}; give that sample rate"
            )
        return header

    def _wav_samples(self, data: bytes, header: WavHeader) -> ArrayLike:
        padded = header.block_bytes == 1 and self._position + len(data) == header.file_end == header.end + 1
        if padded or not header.ends_with_samples:
            data = data[: max(0, header.end - self._position)]
        whole = len(data) // header.block_bytes * header.block_bytes
        self._unread, self._position = data[whole:], self._position + whole
        layout = {
            "channels": header.channels,
            "subtype": header.encoding,
            "format": "RAW",
            "endian": "LITTLE",
        }
        samples: Samples = soundfile.read(
            BytesIO(data[:whole]), dtype="float32", samplerate=self._rate, **layout
        )[0]
        return samples
