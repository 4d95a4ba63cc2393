"""Models that run outside Python: a design is saved, run by any program, and its results handed back."""
