"""Front ends: audio to one feature vector a frame."""

from nevisa_fst.features.extractor import Analysis
from nevisa_fst.features.front_end import FrontEnd
from nevisa_fst.features.log_mel import LogMel
from nevisa_fst.features.maps import Affine, FeatureMap
from nevisa_fst.features.mfcc import Features, Mfcc
from nevisa_fst.features.projection import Projection

__all__ = ["Affine", "Analysis", "FeatureMap", "Features", "FrontEnd", "LogMel", "Mfcc", "Projection"]
