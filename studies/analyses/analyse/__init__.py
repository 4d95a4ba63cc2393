"""Moments and ranking from another program's results."""
