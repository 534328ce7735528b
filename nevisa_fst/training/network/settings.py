"""The `[network]` table of a recipe."""

import math
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any, Literal

from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.features import LogMel
from nevisa_fst.features.pretrained import Pretrained
from nevisa_fst.graph import GraphSettings
from nevisa_fst.model import Confidence, Decoding
from nevisa_fst.search import SearchSettings
from nevisa_fst.search.confidence import Calibration

# A network's scores are on the scale of the language model, and hold the durations and the noises.
NETWORK_GRAPH = GraphSettings(noise_probability=0.0, breath_probability=0.0, transition_scale=0.0)
_DECODING = Decoding(
    graph=NETWORK_GRAPH,
    ngram=SearchSettings(lm_weight=1.0, insertion_penalty=0.8, beam=13.0, max_active=4000, lattice_beam=6.0),
    grammar=SearchSettings(lm_weight=1.0, beam=22.0, max_active=2500, lattice_beam=8.0),
    confidence=Confidence(  # The embedded model's, rounded.
        ngram_word=Calibration(bias=0.7, posterior=0.5, word_fit=0.1, sentence_fit=0.7, length=-0.8),
        grammar_word=Calibration(
            bias=-1.2,
            posterior=0.6,
            word_fit=1.8,
            length=-4.9,
            unevenness=-1.0,
            presence=4.5,
            shortfall=-0.5,
            phones=0.5,
            garbage=-1.7,
            squeezed=-3.6,
            worst_word=0.4,
            blur=0.7,
            chatter=-0.2,
            murk=-5.4,
        ),
        sentence=Calibration(
            bias=5.3,
            posterior=0.3,
            sentence_fit=-0.1,
            length=-4.0,
            unevenness=-0.3,
            presence=4.4,
            shortfall=-1.8,
            phones=0.4,
            garbage=-2.3,
            squeezed=-3.4,
            worst_word=-1.5,
            blur=-1.5,
            chatter=-0.3,
            murk=-4.4,
        ),
        speech=Calibration(
            bias=3.0, posterior=0.0, sentence_fit=0.6, length=0.1, presence=2.2, chatter=-5.3, murk=-12.9
        ),
        choice=Calibration(bias=-0.5, posterior=0.8),
        rival=Calibration(bias=1.0, posterior=0.7),
    ),
    reject_below=0.5,
)
_LAYERS = {4: (3, 4), 6: (3, 4, 5)}  # By the depth of an encoder that is too shallow for the rule.


@dataclass(frozen=True)
class Augmentation:
    """Every clip is distorted anew. Zero turns a distortion off."""

    speed: float = 0.12
    """The most that a clip is played faster or slower, which also moves its pitch and formants."""
    vocal_tract: float = 0.08
    """The most that the filters are warped."""
    tempo: float = 0.15
    """The most that its spectra are squeezed or stretched in time."""
    room: float = 0.3
    """The share of clips with reverberation. The next seven are shares too."""
    noise: float = 0.6
    channel: float = 0.8
    dynamics: float = 0.7
    """Loudness that wanders, more or less contrast, and noise suppression."""
    telephone: float = 0.3
    codec: float = 0.1
    masking: float = 0.7
    splicing: float = 0.4
    """Jumps from the middle of a phone to that of another like it, so that no word is learned by heart."""
    single_words: float = 0.4
    """The share of clips that are one word, cut out, slowed and set between pauses."""
    haste: float = field(default=0.0, kw_only=True)
    """The share of sentences squeezed to 60 to 85% of their length. People talk faster than they read."""
    crowd: float = field(default=0.0, kw_only=True)
    """The share of clips in loud babble, in place of any other noise."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            most = 0.3 if name in ("speed", "vocal_tract", "tempo") else 1
            if not 0 <= value <= most:
                raise ValueError(f"the augmentation's {name} must be from 0 to {most}")

    @classmethod
    def none(cls, **but: float) -> "Augmentation":
        return cls(**{each.name: 0.0 for each in fields(cls)} | but)


@dataclass(frozen=True)
class EncoderRecipe:
    name: str = ""
    """A published encoder or a folder. With one, the network stands on that and not on `front_end`."""
    layers: tuple[int, ...] = ()
    """Whose outputs the network takes. By default, two from the upper middle."""
    fine_layers: int = 1
    copies: int = 3
    """Of the speech, in each round. The second is distorted, the third also hurried, the fourth in babble."""
    epochs: float = 3.0
    """Passes over all the copies, if the network's `hours` are not given."""
    dropout: float = 0.2
    """The share of the encoder's values that training hides."""

    def __post_init__(self) -> None:
        if any(a >= b for a, b in pairwise((0, *self.layers))) or self.fine_layers < 0:
            raise ValueError("the encoder's layers must rise from 1 or more, and fine_layers be 0 or more")
        if not (1 <= self.copies <= 100 and 0 < self.epochs <= 1000):
            raise ValueError(
                "the encoder's copies must be from 1 to 100, and its epochs above 0 and at most 1000"
            )
        if not 0 <= self.dropout < 1:
            raise ValueError("the encoder's dropout must be at least 0 and below 1")

    def front_end(self) -> Pretrained:
        """Not yet standardised. The name is checked, but nothing is downloaded."""
        if not (layers := self.layers):
            depth = EncoderWeights.depth(self.name)
            layers = _LAYERS.get(depth) or tuple(sorted({(depth + 1) // 2, (2 * depth + 2) // 3}))
        return Pretrained(EncoderWeights.named(self.name, layers[-1]), layers, self.fine_layers)


@dataclass(frozen=True)
class NetworkRecipe:
    hours: float = 0.0
    """Of augmented speech to train on, in all languages. With none, and no encoder, there is no network."""
    objective: Literal["mmi", "frames"] = "mmi"
    """Lattice-free MMI, or the cross-entropy of each frame alone."""
    frame_share: float = 0.25
    """MMI is helped by a second output layer that is trained on frames. This much of it is blended in."""
    rounds: int = 2
    """The hours are divided into rounds, and between two the network realigns its own language."""
    senones: int = 400
    blocks: int = 10
    width: int = 160
    units: int = 320
    dropout: float = 0.1
    learning_rate: float = 0.004
    weight_decay: float = 0.05
    batch_seconds: float = 80.0
    own_share: float = 0.6
    """Of the clips, where other languages are borrowed. They divide the rest by their amounts of speech."""
    seed: int = 0
    front_end: LogMel = field(default_factory=LogMel)
    augmentation: Augmentation = field(default_factory=Augmentation)
    decoding: Decoding = _DECODING
    encoder: EncoderRecipe = field(default_factory=EncoderRecipe)

    def __post_init__(self) -> None:
        limits = {"rounds": 100, "senones": 10_000, "blocks": 64, "width": 2048, "units": 8192}
        for name, most in (limits | {"learning_rate": 1, "own_share": 1, "batch_seconds": 3600}).items():
            if not 0 < getattr(self, name) <= most:
                raise ValueError(f"the network's {name} must be above 0 and at most {most}")
        if self.front_end.mfcc.warp != 1:
            raise ValueError("a network's warp must be 1, since its augmentation draws one for each clip")
        if not (0 <= self.hours < math.inf and self.seed >= 0):
            raise ValueError("the network's hours and seed must be finite, and 0 or more")
        for name in ("dropout", "weight_decay", "frame_share"):
            if not 0 <= getattr(self, name) < 1:
                raise ValueError(f"the network's {name} must be at least 0 and below 1")

    @property
    def wanted(self) -> bool:
        return self.hours > 0 or bool(self.encoder.name)

    def over(self, encoder: str) -> "NetworkRecipe":
        """With the defaults for a network over an encoder, which has less to learn."""
        shape: dict[str, Any] = {"blocks": 3, "width": 192, "units": 384, "rounds": 1}
        return replace(self, **shape, encoder=EncoderRecipe(encoder))
