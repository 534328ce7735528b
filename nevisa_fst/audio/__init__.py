"""Recordings: reading them, and finding the speech in them."""

from nevisa_fst.audio.reading import AUDIO_SUFFIXES, decode_audio, read_audio, stated_seconds, stream_audio
from nevisa_fst.audio.signal import Audio, Samples
from nevisa_fst.audio.vad import detect_speech

__all__ = [
    "AUDIO_SUFFIXES",
    "Audio",
    "Samples",
    "decode_audio",
    "detect_speech",
    "read_audio",
    "stated_seconds",
    "stream_audio",
]
