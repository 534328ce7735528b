"""A tiny Whisper of random weights, laid out as the published ones are."""

import json

import numpy as np

WIDTH = 64


def tensors(layers=2, seed=0, width=WIDTH):
    rng, found = np.random.default_rng(seed), {}

    def add(name, *shape, mean=0.0, bias=True):
        spread = np.prod(shape[1:]) ** -0.5 if shape[1:] else 0.1
        found[f"{name}.weight"] = rng.normal(mean, spread, shape)
        if bias:
            found[f"{name}.bias"] = rng.normal(0, 0.1, shape[0])

    add("conv1", width, 80, 3)
    add("conv2", width, width, 3)
    found["embed_positions.weight"] = np.resize(rng.normal(0, 0.02, (3, width)), (1500, width))
    for layer in (f"layers.{number}" for number in range(layers)):
        for name in ("q", "k", "v", "out"):
            add(f"{layer}.self_attn.{name}_proj", width, width, bias=name != "k")
        add(f"{layer}.fc1", 4 * width, width)
        add(f"{layer}.fc2", width, 4 * width)
        add(f"{layer}.self_attn_layer_norm", width, mean=1.0)
        add(f"{layer}.final_layer_norm", width, mean=1.0)
    named = {f"model.encoder.{name}": array for name, array in found.items()}
    named["model.decoder.embed_tokens.weight"] = np.ones((2000, width))
    return {name: array.astype(np.float32) for name, array in named.items()}


def write(folder, arrays=None):
    """As `folder/model.safetensors`."""
    header, data = {"__metadata__": {"format": "pt"}}, b""
    for name, array in sorted((arrays or tensors()).items()):
        span = [len(data), len(data) + array.nbytes]
        header[name] = {"dtype": f"F{8 * array.itemsize}", "shape": array.shape, "data_offsets": span}
        data += array.tobytes()
    text = json.dumps(header).encode()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "model.safetensors").write_bytes(len(text).to_bytes(8, "little") + text + data)
    return folder
