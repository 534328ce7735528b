"""The unadapted default model in noise that training never saw."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from nevisa_fst import Recognizer
from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track
from recipes.robustness.conditions import CONDITIONS
from recipes.robustness.tasks import SPEECH_SETS, sessions


def phrases(data: Path) -> Iterator[Figure]:
    grammar = SPEECH_SETS["phrases"].grammar(data)
    recognizers = {
        "forced": Recognizer(grammar=grammar, reject_below=0),
        "with rejection": Recognizer(grammar=grammar),
    }
    for condition in (CONDITIONS["C"], CONDITIONS["D"]):
        clips = [clip for session in sessions(data, "phrases", condition) for clip in session.test]
        task = f"`fa-phrases` among 1,000 phrases, {condition.description} at {condition.snr_db:g} dB"
        for manner, recognizer in recognizers.items():
            heard = {clip.id: recognizer.transcribe(clip.audio).text for clip in track(clips, manner)}
            right = score({clip.id: clip.text for clip in clips}, heard, normalize).right
            yield Figure(f"{task}, {manner}, right", f"{right:.1f}% of {len(clips)}", "90%")
