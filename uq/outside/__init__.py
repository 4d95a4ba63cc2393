"""Models that run outside Python. A table of parameter sets is saved, run by any program, and analysed here."""
