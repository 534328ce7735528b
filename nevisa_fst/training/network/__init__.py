"""Training a hybrid network on speech that a GMM has aligned."""
