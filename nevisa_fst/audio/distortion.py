"""What rooms, noise, telephone lines and codecs do to speech."""

import io

import numpy as np
import soundfile

from nevisa_fst.audio.signal import Audio, Samples


def with_noise(speech: Samples, noise: Samples, snr_db: float, speech_power: float) -> Samples:
    """`noise` is as long as `speech`, whose power is given because its pauses must not count."""
    noise_power = max(float(noise @ noise) / len(noise), 1e-20)
    return speech + np.float32((speech_power / noise_power) ** 0.5 * 10 ** (-snr_db / 20)) * noise


def reverberated(samples: Samples, response: Samples) -> Samples:
    """Convolved with a room's impulse response, and cut to the old length."""
    needed = len(samples) + len(response)
    step = 1 << max(0, needed.bit_length() - 3)  # A length with small factors only.
    size = -(-needed // step) * step
    spectrum = np.fft.rfft(samples, size) * np.fft.rfft(response, size)
    return np.asarray(np.fft.irfft(spectrum, size)[: len(samples)], samples.dtype)


def through_codec(audio: Audio, container: str, codec: str) -> Audio:
    """Encoded near full scale and decoded again. The names are libsndfile's."""
    gain, file = 0.7 / max(float(np.abs(audio.samples).max()), 1e-10), io.BytesIO()
    soundfile.write(file, gain * audio.samples, audio.rate, codec, format=container)
    file.seek(0)
    return Audio(soundfile.read(file, len(audio.samples), dtype="float32")[0] / gain, audio.rate)
