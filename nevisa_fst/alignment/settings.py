"""Every threshold that decides what is matched."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AlignmentSettings:
    """Costs are on the scale of the language model: log-likelihoods over the model's LM weight for grammars.

    The text competes with a free loop of phones. Its *gain* is how much less it costs over the same frames.
    """

    phone_cost: float = 5.5
    """What the loop pays for each phone. More matches more words, and at last wrong ones too."""
    onset_cost: float = 2.0
    """How much more than a pause the loop pays as it chooses a phone. Less hears speech in noise."""
    edge_cost: float = 3.0
    """Of leaving the text or entering it, between sentences or at a colon or bracket."""
    break_cost: float = 7.0
    """The same anywhere else."""
    run_gain: float = 20.0
    """The least gain of an unbroken run of words, unless it goes on just where the last ended."""
    passage_gain: float = 50.0
    """The least gain of runs that follow each other closely, beyond the `run_gain` of each."""
    beam: float = 22.0
    """It must leave room for two `break_cost`s."""
    max_active: int = 2500
