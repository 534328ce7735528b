"""A wav2vec2-style export: the network takes samples, and the settings are in transformers' JSON files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nevisa_fst.ctc.front_end import Hearing
from nevisa_fst.ctc.letters import SPACE
from nevisa_fst.ctc.network import Network
from nevisa_fst.errors import ModelError
from nevisa_fst.progress import log
from nevisa_fst.store import read_text

_BLANKS = ("<pad>", "[PAD]", "<blank>")


def wav2vec2_hearing(network: Network, folder: Path) -> Hearing:
    """The frame period is measured, as the frames that one more second adds."""
    inputs = network.inputs
    if len(inputs[0].shape) != 2 or [it.name for it in inputs[1:]] not in ([], ["attention_mask"]):
        raise ValueError("does not take samples alone, as a wav2vec2 CTC network does")
    processor = _table(folder / "processor_config.json")
    if not (
        settings := _table(folder / "preprocessor_config.json") or processor.get("feature_extractor", {})
    ):
        log.warning("there is no preprocessor_config.json, so the audio is taken to be normalised, at 16 kHz")
    rate = int(settings.get("sampling_rate", 16000))
    hearing = Hearing(rate, 0, "waveform" if settings.get("do_normalize", True) else "none", rate // 50)
    one, two = (hearing.outputs(network, np.zeros(seconds * rate, np.float32)) for seconds in (1, 2))
    if one.ndim != 3 or (added := two.shape[1] - one.shape[1]) <= 0 or rate % added:
        raise ValueError("does not give frames at a steady rate, as a CTC network does")
    return replace(hearing, samples_a_frame=rate // added)


def wav2vec2_tokens(path: Path) -> dict[int, str]:
    """The blank, which is the padding token, becomes empty."""
    numbers = _table(path) | _table(path.with_name("added_tokens.json"))
    if any(type(it) is not int for it in numbers.values()) or len(set(numbers.values())) < len(numbers):
        raise ValueError("must give each token a number of its own; of several languages, keep one's table")
    tokenizer = _table(path.with_name("tokenizer_config.json"))
    blanks = [_content(tokenizer.get("pad_token")), *_BLANKS]
    blank = next((numbers[it] for it in blanks if it in numbers), None)
    if blank is None and (blank := _table(path.with_name("config.json")).get("pad_token_id")) is None:
        raise ValueError(f"has no blank; name it {_BLANKS[0]}")
    space = _content(tokenizer.get("word_delimiter_token")) or "|"
    return {at: SPACE if token in (space, " ") else token for token, at in numbers.items()} | {int(blank): ""}


def _content(token: Any) -> Any:
    return token.get("content") if isinstance(token, dict) else token


def _table(path: Path) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        table = json.loads(read_text(path)) if path.is_file() else {}
    except (ValueError, RecursionError):
        table = None
    if not isinstance(table, dict):
        raise ModelError(f"{path}: is not a JSON object")
    return table
