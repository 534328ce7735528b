"""Which of a folder's or a repository's files make a model, or why none do."""

from collections.abc import Collection
from fnmatch import fnmatch
from typing import NamedTuple

from nevisa_fst.errors import ModelError

TOKENS, VOCABULARY = "tokens.txt", "vocab.json"

_NETWORKS = ("model.onnx", "onnx/model.onnx", "model.int8.onnx")
_SETTINGS = ("config", "preprocessor_config", "processor_config", "tokenizer_config", "added_tokens")
_NEMO_CURE = "export its CTC head to model.onnx and tokens.txt with sherpa-onnx's scripts/nemo"
TRANSDUCER = f"is a transducer, and only CTC networks can be imported; if it is a hybrid, {_NEMO_CURE}"
_UNEXPORTED = {
    "*.nemo": f"is a .nemo archive, which only NeMo can run; {_NEMO_CURE}",
    "*.safetensors": "has no ONNX network; export one with `optimum-cli export onnx --model NAME FOLDER`",
    "*.tar.bz2": "is an archive; unpack it, and import the folder",
}
_UNEXPORTED["pytorch_model.bin"] = _UNEXPORTED["*.safetensors"]


class Layout(NamedTuple):
    network: str
    tokens: str
    settings: tuple[str, ...]


def find_layout(place: str, names: Collection[str], chosen: str | None = None) -> Layout:
    """`names` are the paths in `place`. `chosen` is one of them, which the user has named."""
    if any(fnmatch(name, "*join*.onnx") for name in names) and not (chosen or _NETWORKS[0] in names):
        raise ModelError(f"{place}: {TRANSDUCER}")
    networks = [name for name in ([chosen] if chosen else names) if name.endswith(".onnx")]
    if not networks:
        for pattern, cause in _UNEXPORTED.items():
            if any(fnmatch(name, pattern) for name in ([chosen] if chosen else names)):
                raise ModelError(f"{place}: {cause}")
        raise ModelError(f"{place}: has no ONNX network; it needs model.onnx, and {TOKENS} or {VOCABULARY}")
    usual = [name for name in _NETWORKS if name in networks]
    if len(networks) > 1 and not usual:
        raise ModelError(
            f"{place}: has several networks; name the file of one: {', '.join(sorted(networks))}"
        )
    if not (tokens := [name for name in (TOKENS, VOCABULARY) if name in names]):
        raise ModelError(f"{place}: has neither {TOKENS} nor {VOCABULARY}; put the model's own beside it")
    settings = tuple(file for name in _SETTINGS if (file := f"{name}.json") in names)
    return Layout((usual or networks)[0], tokens[0], settings if tokens[0] == VOCABULARY else ())
