"""T∘L∘G: graphs for a CTC model, whose phones are letters. Only `compiler` needs pynini."""
