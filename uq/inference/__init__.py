"""Estimating parameters from observations."""
