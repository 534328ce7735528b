"""Other people's CTC networks as acoustics: their features, their tokens, and words spelled in those."""
