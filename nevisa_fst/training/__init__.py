"""Estimation: acoustic models from speech, stage by stage, and G2P transducers from dictionaries."""
