"""The speech that the default model is trained on."""

CORPORA = ("fa-lessons", "fa-pear-train")
