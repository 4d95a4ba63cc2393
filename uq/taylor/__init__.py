"""Moments from a Taylor expansion about the means."""
