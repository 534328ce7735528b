"""pyctcdecode on stored scores: `python benchmarks/pyctcdecode_peer.py JOB.json` prints a JSON answer.

It needs an old NumPy and kenlm, and nothing of this project, so it runs in an environment of its own.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from pyctcdecode import build_ctcdecoder


def main(path: Path) -> None:
    job, answers = json.loads(path.read_text(encoding="utf-8")), []
    decoder = build_ctcdecoder(job["labels"], job["lm"], job["words"])
    with np.load(job["scores"]) as archive:
        utterances = [archive[f"arr_{number}"] for number in range(len(archive))]
    for alpha, beta in job["weights"]:
        decoder.reset_params(alpha=alpha, beta=beta)
        times = []
        for _ in range(job["runs"]):
            began = time.process_time()
            texts = [decoder.decode(scores) for scores in utterances]
            times.append(time.process_time() - began)
        answers.append({"texts": texts, "seconds": min(times)})
    print(json.dumps(answers))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
