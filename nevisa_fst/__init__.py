"""Nevisa-FST: an offline Persian speech recognizer and toolkit."""
