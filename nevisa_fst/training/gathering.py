"""What each kind of estimate needs of one shard. These are the functions that workers run."""

from nevisa_fst.acoustic import Gmm, Hmms
from nevisa_fst.acoustic.fmllr import speech_only
from nevisa_fst.features import Projection
from nevisa_fst.training.alignment import Alignment
from nevisa_fst.training.mixtures import MixtureStatistics, accumulate
from nevisa_fst.training.projections import LdaStatistics, MlltStatistics, PcaStatistics
from nevisa_fst.training.shards import Shard, Transforms
from nevisa_fst.training.triphones import TriphoneStatistics


def mixture_statistics(
    gmm: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> MixtureStatistics:
    return accumulate(gmm, shard.projected(projection, transforms), alignment.senones)


def unadapted_statistics(
    canonical: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> MixtureStatistics:
    """For the mixtures of a first pass: the same components, over frames that no transform has moved."""
    adapted, unadapted = shard.projected(projection, transforms), shard.projected(projection)
    return accumulate(canonical, adapted, alignment.senones, unadapted)


def triphone_statistics(
    hmms: Hmms, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> TriphoneStatistics:
    features = shard.projected(projection, transforms)[alignment.aligned]
    return TriphoneStatistics.of_frames(hmms, alignment.contexts(hmms), features)


def pca_statistics(shard: Shard, alignment: Alignment) -> PcaStatistics:
    return PcaStatistics.of_frames(shard.features[alignment.aligned])


def lda_statistics(hmms: Hmms, splicing: Projection, shard: Shard, alignment: Alignment) -> LdaStatistics:
    return LdaStatistics.of_frames(
        hmms.senones, shard.projected(splicing), speech_only(hmms, alignment.senones)
    )


def mllt_statistics(
    hmms: Hmms, gmm: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment
) -> MlltStatistics:
    return MlltStatistics.of_frames(gmm, shard.projected(projection), speech_only(hmms, alignment.senones))
