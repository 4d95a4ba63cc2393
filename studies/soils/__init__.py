"""Soils: a model with the distribution of its parameters, and the files that hold them."""
