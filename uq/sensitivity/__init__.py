"""Sensitivity analysis: which parameters cause an output's scatter.

As in game theory, a player is what is ranked: one parameter, or a group of them. A block is the set of runs that one
sample needs, and its base is the first of those runs.
"""
