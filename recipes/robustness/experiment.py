"""One method on one task: adapt in each session, recognize its test part, and keep the hypotheses."""

import json
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.adaptation.methods import Chain
from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.grammar import find_grammar
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.adapting import Adapter, Take
from nevisa_fst.recognizer.cache import cached_graph
from nevisa_fst.recognizer.compiling import Task
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.store import read_text, write_lines
from recipes.robustness.conditions import Condition
from recipes.robustness.models import CMS, NETWORK, PCA, PLAIN, RCC, VTLN, clean_model
from recipes.robustness.tasks import BUILD, SPEECH_SETS, Session, sessions

_MOST_ADAPTATION = {"digits": 20}
_MOST_TEST = {"digits": 30}


class Row(NamedTuple):
    name: str
    model: str
    chain: Chain = ()
    transcripts: bool = True


NONE, MAPPING = Row("None", PLAIN), Row("Mapping network", PLAIN, ("mapping",))
BEST = Row("PC-PMC + MLLR", PCA, ("pc-pmc", "mllr"))
MOST = Row("VTLN + PC-PMC + MLLR + MAP, without PCA", VTLN, ("vtln", "pc-pmc", "mllr", "map"))
ROWS = (
    NONE,
    Row("Spectral subtraction", PLAIN, ("subtraction",)),
    Row("Multi-band subtraction", PLAIN, ("multiband",)),
    Row("Wiener filter", PLAIN, ("wiener",)),
    Row("Decision-directed Wiener", PLAIN, ("decision-directed",)),
    Row("CMS", CMS),
    Row("CMS + PCA", PCA),
    Row("CMS + root cepstra", RCC),
    Row("CMS + VTLN", VTLN, ("vtln",)),
    Row("fMLLR", PLAIN, ("fmllr",)),
    MAPPING,
    Row("MLLR", PLAIN, ("mllr",)),
    Row("MAP", PLAIN, ("map",)),
    Row("PMC", PLAIN, ("pmc",)),
    Row("PC-PMC", PCA, ("pc-pmc",)),
    Row("VTLN + MLLR", VTLN, ("vtln", "mllr")),
    Row("PMC + MAP", PLAIN, ("pmc", "map")),
    BEST,
    Row("PC-PMC + MLLR, without PCA", CMS, ("pc-pmc", "mllr")),
    Row("The same from a first pass", CMS, ("pc-pmc", "mllr"), transcripts=False),
    MOST,
)
NETWORK_ROWS = (
    Row("Default network", NETWORK),
    Row("Default network, decision-directed Wiener", NETWORK, ("decision-directed",)),
    Row("Default network, adapted", NETWORK, ("network",)),
)


def scored(data: Path, speech_set: str, condition: Condition, row: Row) -> Score:
    name = "-".join([row.model, *row.chain, *["first-pass"] * (not row.transcripts)])
    path = BUILD / "results" / f"{speech_set}-{condition.name}-{condition.snr_db:g}" / f"{name}.json"
    if not path.is_file():
        texts = {}
        for session in _sessions(data, speech_set, condition):
            model, decoder = _adapted(data, speech_set, condition, session, row)
            for clip in session.test[: _MOST_TEST.get(speech_set)]:
                texts[clip.id] = clip.text, decoder.decode(model.acoustic.analyse(clip.audio)).text
        write_lines(path, [json.dumps(texts, ensure_ascii=False)])
    said, heard = ({id: pair[side] for id, pair in json.loads(read_text(path)).items()} for side in (0, 1))
    return score(said, heard, str if speech_set == "an4" else normalize)


def _adapted(
    data: Path, speech_set: str, condition: Condition, session: Session, row: Row
) -> tuple[Model, Decoder]:
    decoder = _decoder(data, speech_set, clean_model(data, speech_set, row.model, session.name))
    clips = session.adaptation[: _MOST_ADAPTATION.get(speech_set)]
    takes = [Take(it.id, it.audio, it.text if row.transcripts else None, it.clean) for it in clips]
    done = _done(speech_set, condition).setdefault((session.name, row.model, row.transcripts), {})
    model = Adapter(decoder.model, lambda: decoder).run(takes, row.chain, done)
    return model, replace(decoder, model=model)


@lru_cache(maxsize=1)
def _done(speech_set: str, condition: Condition) -> dict[tuple[str, str, bool], dict[Chain, Model]]:
    """The task's adapted models, since rows begin with each other's methods."""
    return {}


_sessions = lru_cache(maxsize=1)(sessions)


@cache
def _decoder(data: Path, speech_set: str, path: Path) -> Decoder:
    model = Model.load(path)
    graph = cached_graph(model, Task(find_grammar(Path(SPEECH_SETS[speech_set].grammar(data)))))
    settings = model.decoding.grammar if graph.closed else model.decoding.ngram
    return Decoder(model, graph, replace(settings, lattice_beam=0.0))
