"""Which parameters make the difference between two sets of values."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Normal
from uq.errors import UqError
from uq.outputs import Layout
from uq.problem import Problem

_STEPS = 32


class Difference(NamedTuple):
    layout: Layout
    names: tuple[str, ...]
    """The parameters that differ."""
    values: np.ndarray
    """(row, set)."""
    status: np.ndarray
    parts: np.ndarray
    """Each (row, parameter) part of the second value less the first. It is NaN if a set between them has no value."""


def split_difference(function: Function, first: Mapping[str, float], second: Mapping[str, float]) -> Difference:
    """Aumann and Shapley's split: go along the straight line between the sets, crediting each parameter's own steps.

    Unlike swapping parameters one by one, this has no order, and visits no mixture far from both sets.
    """
    names = tuple(name for name in first if first[name] != second[name])
    if not names:
        raise UqError("The two sets of parameters are the same. Give two that differ.")
    start, end = (np.array([values[name] for name in names]) for values in (first, second))
    varied = {name: Normal(a, abs(b - a) + abs(a)) for name, a, b in zip(names, start, end, strict=True)}
    problem = Problem(function, JointDistribution({**first, **varied}))

    # Each step is made a parameter at a time, in both orders, so that the order cancels.
    forwards = np.tri(len(names) + 1, len(names), -1)
    shares = (np.arange(_STEPS)[:, None, None, None] + np.stack([forwards, forwards[:, ::-1]])) / _STEPS
    sets = (start * (1 - shares) + end * shares).reshape(-1, len(names))
    values, status = problem.evaluate(sets.T, batch_size=256)
    gains = np.diff(values.reshape(len(values), *shares.shape[:-1]), axis=-1).sum(axis=1)
    parts = (gains[:, 0] + gains[:, 1, ::-1]) / 2
    parts[np.isnan(parts).any(axis=1)] = np.nan
    return Difference(problem.layout, names, values[:, [0, -1]], status[:, [0, -1]], parts)
