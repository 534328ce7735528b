"""Methods that only change a setting of the front end, and so need no speech."""

from collections.abc import Sequence
from typing import cast

from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.adaptation.samples import Method, Sample
from nevisa_fst.audio.enhancement import ENHANCEMENTS, Enhancement
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model


def enhancing(name: str) -> Method:
    """The method that cleans each recording before it is analysed, in place of any earlier enhancement."""
    if name not in ENHANCEMENTS:
        raise NevisaError(f"there is no enhancement «{name}»; choose from: {', '.join(ENHANCEMENTS)}")
    enhancement = cast("Enhancement", name)

    def method(model: Model, _: Sequence[Sample]) -> Acoustics:
        return model.acoustic.enhancing(enhancement)

    return method
