"""Small ONNX networks in both layouts. In one, each Persian word piece is a chord, so it can be spoken to."""

import json
from itertools import combinations

import numpy as np

RATE, FRAME = 16000, 640
PIECES = [
    *["<unk>", "▁", "\u200c", "،", "▁را", "▁کن", "▁می", "▁رو", "شن", "▁چ", "راغ", "▁در", "▁ن", "کن", "ها"],
    *["▁خ", "▁ب", "\u200cها", "▁د", "▁س", "▁و", "ي", "ك", *"ابپتجچخدرزژسشغفکگلمنوهی", "<blk>"],
]
METADATA = {
    "vocab_size": len(PIECES),
    "normalize_type": "",
    "subsampling_factor": 4,
    "model_type": "EncDecCTCModelBPE",
}

_BANDS = range(28, 78, 5)  # Mel filters, all above 1 kHz, where the scale is logarithmic.
_CHORDS = [*combinations(_BANDS, 2), (18, 23), (18, 28), (18, 33)]
_TOP_MEL = 15 + 27 * np.log(8) / np.log(6.4)


def speak(pieces, pause=0.4):
    """Each piece lasts two frames, and one of silence follows. `_` is half a second of silence."""
    time, parts = np.arange(2 * FRAME) / RATE, []
    for piece in pieces.split():
        if piece == "_":
            parts.append(np.zeros(12 * FRAME))
            continue
        mels = (np.array(_CHORDS[PIECES.index(piece)]) + 1) * _TOP_MEL / 81
        hz = 1000 * 6.4 ** ((mels - 15) / 27)
        window = np.minimum(1, np.hanning(len(time)) * 4)
        parts += [0.2 * window * np.sin(2 * np.pi * hz[:, None] * time).sum(axis=0), np.zeros(FRAME)]
    quiet = np.zeros(round(pause * RATE / FRAME) * FRAME)
    samples = np.concatenate([quiet, *parts, quiet])
    return (samples + np.random.default_rng(0).normal(0, 1e-4, len(samples))).astype(np.float32)


def write_network(path, steps, constants, inputs, metadata=None):
    """A chain of (operator, further inputs, attributes), from the first input to the output."""
    import onnx
    from onnx import helper, numpy_helper

    names = [next(iter(inputs)), *(f"value{at}" for at in range(len(steps)))]
    nodes = [
        helper.make_node(operator, [names[at], *more], [names[at + 1]], **attributes)
        for at, (operator, more, attributes) in enumerate(steps)
    ]
    kinds = (onnx.TensorProto.FLOAT, onnx.TensorProto.INT64, onnx.TensorProto.FLOAT)
    graph = helper.make_graph(
        nodes,
        "network",
        [
            helper.make_tensor_value_info(it, kind, inputs[it])
            for it, kind in zip(inputs, kinds, strict=False)
        ],
        [helper.make_tensor_value_info(names[-1], kinds[0], None)],
        [numpy_helper.from_array(np.asarray(it, np.float32), name) for name, it in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    helper.set_model_props(model, {key: str(it) for key, it in (metadata or {}).items() if it is not None})
    onnx.save(model, path)


def write_nemo(folder, steps, constants, tokens=PIECES, filters=80, **metadata):
    folder.mkdir(parents=True, exist_ok=True)
    steps = [*steps, ("Transpose", [], {"perm": [0, 2, 1]}), ("LogSoftmax", [], {"axis": 2})]
    inputs = {"audio_signal": ["batch", filters, "time"], "length": ["batch"]}
    metadata = METADATA | {"vocab_size": len(tokens)} | metadata
    write_network(folder / "model.onnx", steps, constants, inputs, metadata)
    lines = "".join(f"{token} {number}\n" for number, token in enumerate(tokens))
    (folder / "tokens.txt").write_text(lines, encoding="utf-8")
    return folder


def write_chords(folder, margin=20, **metadata):
    """A piece wins where both notes of its chord sound."""
    weights, bias = np.zeros((len(PIECES), 80, 1)), np.zeros(len(PIECES))
    for piece, chord in enumerate(_CHORDS[: len(PIECES) - 1]):
        weights[piece, list(chord)] = margin
    bias[-1] = margin * (-5 - 5.5)  # Between a chord and one note of it.
    steps = [
        ("AveragePool", [], {"kernel_shape": [4], "strides": [4]}),
        ("Clip", ["low", "high"], {}),
        ("Conv", ["weights", "bias"], {}),
    ]
    constants = {"low": -6, "high": -5, "weights": weights, "bias": bias}
    return write_nemo(folder, steps, constants, **metadata)


def write_random_nemo(folder, normalize_type, filters=80):
    """It pads as NeMo's subsampling does, and so may give one frame more than is used."""
    weights = np.random.default_rng(0).normal(0, 0.1, (len(PIECES), filters, 9))
    weights -= weights.mean(axis=2, keepdims=True) * 0.9
    steps = [("Conv", ["weights"], {"strides": [8], "pads": [4, 4]})]
    metadata = {"normalize_type": normalize_type, "subsampling_factor": 8}
    return write_nemo(folder, steps, {"weights": weights}, filters=filters, **metadata)


def write_random_wav2vec2(folder, vocabulary, outputs=None, stride=320, **files):
    """Returns its weights: outputs × 1 × 400 samples."""
    folder.mkdir(parents=True, exist_ok=True)
    weights = np.random.default_rng(0).normal(0, 0.1, (outputs or len(vocabulary), 1, 400))
    steps = [
        ("Mul", ["channel"], {}),
        ("Conv", ["weights"], {"strides": [stride]}),
        ("Transpose", [], {"perm": [0, 2, 1]}),
    ]
    constants = {"channel": np.ones((1, 1, 1)), "weights": weights}
    write_network(folder / "model.onnx", steps, constants, {"input_values": [1, "samples"]})
    for name, table in {"vocab": {it: at for at, it in enumerate(vocabulary)}, **files}.items():
        (folder / f"{name}.json").write_text(json.dumps(table))
    return weights
