"""A quick stand-in for a slow function: a Gaussian process fitted to a few dozen runs."""
