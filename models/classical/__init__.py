"""The papers' determinations of parameters, by regression on measured curves."""
