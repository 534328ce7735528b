"""Moving a model, or its features, towards other speech."""
