"""Measured curves, in the form that the regressions take."""
