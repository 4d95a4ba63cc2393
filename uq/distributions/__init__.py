"""Marginals, correlation matrices and the joint distribution made of them."""
