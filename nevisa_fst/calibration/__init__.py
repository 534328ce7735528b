"""Fitting a model's confidence to how often it is right, on speech that it was not trained on."""
