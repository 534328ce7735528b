"""The recordings that the default model is trained on."""

CORPORA = ("fa-lessons", "fa-pear-train")
NOISES = ("boiler", "car-1", "city", "train", "washing-machine")
