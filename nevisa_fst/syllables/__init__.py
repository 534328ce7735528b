"""Isolated words of one speaker, recognized through an HMM for each syllable."""
