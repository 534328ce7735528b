"""sherpa-onnx's layout of a NeMo model: the settings are the network's metadata."""

from pathlib import Path

from nevisa_fst.ctc.front_end import Hearing
from nevisa_fst.ctc.letters import SPACE
from nevisa_fst.ctc.mel import SHIFTS_A_SECOND
from nevisa_fst.ctc.network import Network
from nevisa_fst.importing.layouts import TRANSDUCER
from nevisa_fst.store import read_text

_BLANKS = ("<blk>", "<eps>", "<blank>")  # sherpa-onnx takes the first of these that there is.
_RATE, _FILTERS = 16000, 80


def nemo_hearing(network: Network) -> Hearing:
    metadata, inputs = network.metadata, network.inputs
    if "pred_rnn_layers" in metadata:
        raise ValueError(TRANSDUCER)
    if "cache_last_channel_dim1" in metadata or len(inputs) > 2:
        raise ValueError("is a streaming export, which keeps a cache; import the non-streaming one")
    if metadata.get("is_giga_am", "0") != "0":
        raise ValueError("is a GigaAM model, whose features are not NeMo's")
    if missing := [key for key in ("subsampling_factor", "normalize_type") if key not in metadata]:
        raise ValueError(f"its metadata lacks {missing[0]}; export it with sherpa-onnx's scripts/nemo")
    if len(inputs[0].shape) != 3:
        raise ValueError("does not take log-mel features, as a NeMo CTC network does")
    if (normalize := metadata["normalize_type"]) not in ("", "NA", "per_feature"):
        raise ValueError(f"its normalize_type is {normalize}; only per_feature and none are supported")
    if not (factor := metadata["subsampling_factor"]).isdecimal():
        raise ValueError(f"its subsampling_factor is {factor!r}, which is no whole number")
    return Hearing(
        _RATE,
        filters if isinstance(filters := inputs[0].shape[1], int) else _FILTERS,
        "per_feature" if normalize == "per_feature" else "none",
        int(factor) * _RATE // SHIFTS_A_SECOND,
    )


def nemo_tokens(path: Path) -> dict[int, str]:
    """Each line is a token and its number, and a number alone is the space's. The blank becomes empty."""
    tokens: dict[int, str] = {}
    for at, line in enumerate(read_text(path).split("\n"), 1):
        token, _, number = line.rstrip().replace("\t", " ").rpartition(" ")
        if line.strip():
            if not number.isdecimal() or int(number) in tokens:
                raise ValueError(f"line {at} must be a token and a number that no other has")
            tokens[int(number)] = token.strip(" ") or SPACE
    if (blank := next((it for it in _BLANKS if it in tokens.values()), None)) is None:
        raise ValueError(f"has no blank; name it {_BLANKS[0]}")
    return {number: "" if token == blank else token for number, token in tokens.items()}
