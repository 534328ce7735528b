"""`nevisa import`: a model folder from a CTC network that somebody else has published."""
