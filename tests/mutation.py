"""Random damage to the bytes of a file."""

PIECES = [piece.encode() for piece in [*'<>()[]{}|;=*+/\\"#.-019 \n\0؛²', "1e999", "1e-320", "nan", "/*"]]


def mutated(data, draw):
    for _ in range(draw.randint(1, 3)):
        start, other = draw.randint(0, len(data)), draw.randint(0, len(data))
        removed = draw.choice([0, 0, 1, 1, 2, 8])
        piece = draw.choice([b"", draw.choice(PIECES), draw.randbytes(removed), data[other : other + 8]])
        data = data[:start] + piece + data[start + removed :]
    return data
