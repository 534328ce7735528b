"""`make bench`: measure every figure of docs/results.md. `make bench ONLY="search an4"` measures some."""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import (
    accuracy,
    alignment,
    audio_forms,
    batch,
    beams,
    calls,
    classes,
    cluster,
    compiling,
    confidence,
    features,
    g2p,
    hot_words,
    imported,
    limits,
    load,
    models,
    names,
    noise,
    other_languages,
    processes,
    scaling,
    search,
    streaming,
    syntax,
    wording,
)
from benchmarks.figures import OUTPUT, Figure
from nevisa_fst.cli.terminal import prepare_terminal
from nevisa_fst.progress import report

BENCHMARKS: dict[str, Callable[[Path], Iterator[Figure]]] = {
    "first-use": processes.first_use,
    **{model: partial(models.accuracy, model) for model in models.TARGETS},
    "costs": models.costs,
    "encoder": models.encoder,
    "unrescored": accuracy.unrescored,
    "hot-words": hot_words.figures,
    "phrases": accuracy.phrases,
    "noise": noise.phrases,
    "audio-forms": audio_forms.figures,
    "words": accuracy.isolated_words,
    **{f"near-{model}": partial(confidence.near_misses, model) for model in confidence.MODELS},
    "rejection": confidence.plots,
    "compiling": compiling.figures,
    "changes": compiling.changes,
    "classes": classes.figures,
    "syntax": syntax.coverage,
    "syntax-compiling": syntax.compiling,
    "an4": other_languages.an4,
    "an4-network": partial(other_languages.an4, recipe="network"),
    "an4-encoder": other_languages.an4_over_an_encoder,
    "imported": imported.an4,
    "imported-near-misses": imported.near_misses,
    "arabic": other_languages.arabic_commands,
    "alignment": alignment.figures,
    "g2p": g2p.figures,
    "names": names.figures,
    "wording": wording.figures,
    "search": search.best_paths,
    "lattices": search.lattices,
    "mfcc": features.figures,
    "beams": beams.figures,
    "adapting": noise.adapting,
    "live": streaming.live,
    "hours": streaming.hours,
    "calls": calls.figures,
    "load": load.figures,
    "limits": limits.figures,
    "training": processes.training,
    "more-audio": scaling.audio,
    "more-speech": scaling.corpus,
    "more-speech-network": scaling.network,
    "more-text": scaling.text,
    "more-phrases": scaling.phrases,
    "batch": batch.figures,
    "cluster": cluster.figures,
}
ON_REQUEST = {"fa-test": models.held_out}


def main(data: Path, chosen: list[str]) -> None:
    if unknown := set(chosen) - (known := BENCHMARKS | ON_REQUEST).keys():
        sys.exit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(known)}")
    if not (data / "speech").is_dir():
        sys.exit(f"{data}: the benchmarks need real speech and text; set NEVISA_DATA to their folder")
    prepare_terminal()
    OUTPUT.mkdir(parents=True, exist_ok=True)
    os.environ["NEVISA_CACHE"] = str(OUTPUT.resolve() / "cache")
    os.environ.pop("NEVISA_MODEL", None)
    print("| Measure | Result | Target |\n|---|---|---|")
    with threadpool_limits(1):
        for name in chosen or BENCHMARKS:
            report(f"benchmark: {name}")
            for figure in known[name](data):
                print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
