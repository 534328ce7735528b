"""The common part of the W3C's Semantic Interpretation for Speech Recognition 1.0.

A tag is parsed into nested lists, which are stored with the graph. No script is ever run.
"""
