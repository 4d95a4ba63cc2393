"""Bayesian calibration, and the choice of a model by how well it predicts tests left out."""
