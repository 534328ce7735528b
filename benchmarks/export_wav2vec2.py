"""Export a wav2vec2 CTC model to ONNX: `python benchmarks/export_wav2vec2.py NAME FOLDER`.

It needs torch, transformers and onnx, and nothing of this project, so it can run in another environment.
"""

import sys
from pathlib import Path


def export(name: str, folder: Path) -> None:
    import torch
    from transformers import AutoModelForCTC, AutoProcessor

    model, processor = AutoModelForCTC.from_pretrained(name).eval(), AutoProcessor.from_pretrained(name)
    for part in (model.config, processor.tokenizer, processor.feature_extractor):
        part.save_pretrained(folder)
    torch.onnx.export(
        model,
        (torch.zeros(1, 16000),),
        folder / "model.onnx",
        input_names=["input_values"],
        output_names=["logits"],
        dynamic_axes={"input_values": {0: "batch", 1: "samples"}, "logits": {0: "batch", 1: "frames"}},
        dynamo=False,
    )


if __name__ == "__main__":
    export(sys.argv[1], Path(sys.argv[2]))
