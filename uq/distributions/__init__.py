"""Distributions of single parameters (marginals), correlation matrices, and the joint distribution made of them."""
