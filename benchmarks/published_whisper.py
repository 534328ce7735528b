"""Whisper's encoder as transformers runs it, for the tests and the benchmark to compare ours with."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from transformers import WhisperConfig
from transformers.models.whisper.modeling_whisper import WhisperEncoder

from nevisa_fst.encoder.checkpoint import Tensors
from nevisa_fst.encoder.spectrogram import Spectra
from nevisa_fst.encoder.whisper import Array


def published_encoder(parts: Sequence[Tensors], spectra: int) -> Callable[[Spectra], Array]:
    """To the last of these layers' outputs, with the table of positions cut to so many spectra."""
    torch.set_num_threads(1)
    width = len(parts[0]["conv1.bias"])
    heads = dict.fromkeys(("encoder_attention_heads", "decoder_attention_heads"), width // 64)
    sizes = {
        "encoder_ffn_dim": 4 * width,
        "encoder_layers": len(parts) - 1,
        "max_source_positions": spectra // 2,
    }
    model = WhisperEncoder(WhisperConfig(d_model=width, **sizes, **heads)).eval()
    model.layer_norm = torch.nn.Identity()
    state = {
        f"layers.{number}.{name}": it for number, part in enumerate(parts[1:]) for name, it in part.items()
    }
    state |= parts[0] | {"embed_positions.weight": parts[0]["embed_positions.weight"][: spectra // 2]}
    model.load_state_dict({name: torch.tensor(array) for name, array in state.items()})

    def run(given: Spectra) -> Array:
        with torch.no_grad():
            return np.asarray(model(torch.tensor(given.T[None])).last_hidden_state[0].numpy())

    return run
