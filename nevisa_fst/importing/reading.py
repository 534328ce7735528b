"""From the files of either layout to acoustics that have been tried once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from nevisa_fst.audio import Audio
from nevisa_fst.ctc.front_end import CtcFrontEnd
from nevisa_fst.ctc.model import UNREADABLE, CtcModel
from nevisa_fst.ctc.network import Network
from nevisa_fst.errors import ModelError
from nevisa_fst.importing.layouts import TOKENS, Layout
from nevisa_fst.importing.nemo import nemo_hearing, nemo_tokens
from nevisa_fst.importing.wav2vec2 import wav2vec2_hearing, wav2vec2_tokens
from nevisa_fst.lexicon import is_tag

_MUTE = ("<s>", "</s>", "<pad>")  # Networks that come from fairseq use <s> as their blank.
_MOST_UNLISTED = 2  # transformers adds <s> and </s> after a vocabulary that lacks them.
_TRIAL_SECONDS = 3


def read_acoustics(folder: Path, layout: Layout) -> CtcModel:
    network, is_nemo = Network.of_file((folder / layout.network).absolute()), layout.tokens == TOKENS
    with _blaming(folder / layout.network):
        hearing = nemo_hearing(network) if is_nemo else wav2vec2_hearing(network, folder)
    noise = np.random.default_rng(0).normal(0, 0.01, _TRIAL_SECONDS * hearing.sample_rate).astype(np.float32)
    width = hearing.outputs(network, noise[: hearing.sample_rate]).shape[-1]
    with _blaming(path := folder / layout.tokens):
        named = nemo_tokens(path) if is_nemo else wav2vec2_tokens(path)
        spare = 0 if is_nemo else _MOST_UNLISTED
        if abs(width - len(named)) > spare or set(named) != set(range(len(named))):
            raise ValueError(
                f"must number the network's {width:,} outputs from 0, and has {len(named):,} tokens"
            )
        tokens = tuple(_written(named.get(number, "")) for number in range(width))
        acoustic = CtcModel(CtcFrontEnd(hearing, network, width), tokens)
    acoustic.analyse(Audio(noise, hearing.sample_rate))
    return acoustic


def _written(token: str) -> str:
    return "" if token in _MUTE else UNREADABLE if is_tag(token) else token


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, AttributeError, IndexError) as error:
        raise ModelError(f"{path}: {error}") from error
