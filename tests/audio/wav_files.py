"""WAV files as recorders and pipes leave them."""

import io

import soundfile


def wav(samples, rate, encoding="PCM_16", container="WAV"):
    soundfile.write(file := io.BytesIO(), samples, rate, encoding, format=container)
    return file.getvalue()


def chunk(name, body):
    return name + len(body).to_bytes(4, "little") + body + bytes(len(body) % 2)


def without_length(data, length=0, before=b""):
    """With a header that knows of only `length` bytes of samples, and more chunks before them."""
    place = data.index(b"data")
    whole = min(length + place + len(before), 0xFFFFFFFF)
    if data.startswith(b"RF64"):
        sizes = whole.to_bytes(8, "little") + length.to_bytes(8, "little") + bytes(8)
        return data[:20] + sizes + data[44:place] + before + data[place:]
    start = b"RIFF" + whole.to_bytes(4, "little") + data[8:place] + before
    return start + b"data" + length.to_bytes(4, "little") + data[place + 8 :]


def with_trailer(data, trailer):
    return b"RIFF" + (len(data) + len(trailer) - 8).to_bytes(4, "little") + data[8:] + trailer
