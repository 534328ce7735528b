"""First examples of noise and breath, for corpora whose transcripts mark neither."""

from dataclasses import replace

import numpy as np

from nevisa_fst.acoustic import BREATH, FILLERS, NOISE, SILENCE, Hmms
from nevisa_fst.training.alignment import Alignment
from nevisa_fst.training.shards import Shard

_LOUD_SHARE = 0.3


def seed_fillers(hmms: Hmms, shard: Shard, alignment: Alignment) -> Alignment:
    """Hand the loudest frames of silence to the other two fillers; realignment sorts out the rest.

    Breath takes the half with more high frequencies, which the first cepstrum tells.
    """
    senones = alignment.senones.copy()
    phone, state = hmms.owners[:, senones]
    silent = np.flatnonzero(alignment.aligned & (phone == FILLERS.index(SILENCE)))
    cepstra = shard.features[:, :2]
    loud = silent[np.argsort(-cepstra[silent, 0])[: int(_LOUD_SHARE * len(silent))]]
    by_tilt = np.array_split(loud[np.argsort(cepstra[loud, -1])], 2)
    for filler, frames in zip((BREATH, NOISE), by_tilt, strict=True):
        last = hmms.lengths[index := FILLERS.index(filler)] - 1
        senones[frames] = hmms.tying[index, np.minimum(state[frames], last), 0, 0, 0]
    return replace(alignment, senones=senones)
