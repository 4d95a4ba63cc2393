"""Checking JAX's trace of a user's function against ordinary calls of it.

To trace a function, JAX records what it does with placeholders for its parameters. An `except` that catches an error
caused by a placeholder, or a random number drawn inside, makes the record differ from the function. Nothing else would
show that.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import jax.numpy as jnp
import numpy as np

from uq.distributions.joint import JointDistribution

Rows = Callable[..., np.ndarray]
"""A function from one set of parameters to the output rows. For an ordinary call it also takes the array library."""

# The most useful come first, since a slow function gets only the first few. A branch may be taken only in a tail.
_FAR_SCORES = (6.0, -6.0, 3.0, -3.0)
_FEWEST, _SECONDS = 3, 1.0
# A cheap function is repeated often, since a random term may act in only a few calls.
_MOST_REPEATS, _SECONDS_OF_REPEATS = 300, 0.01
_MOST_ROWS = 100_000
_OF_THE_CHANGE, _OF_THE_VALUE, _ROUNDING = 1e-4, 1e-9, 1e-14


def probe_draws(parameters: JointDistribution) -> np.ndarray:
    """(probe, parameter): an ordinary draw, each parameter in each of its tails, and another ordinary draw."""
    first, last = np.random.default_rng(0).standard_normal((2, len(parameters.names)))
    scores = np.column_stack([first, *(np.sign(last) * each for each in _FAR_SCORES), last])
    with np.errstate(all="ignore"):
        return parameters.from_scores(scores).T


def trace_agrees(traced: Rows, plain: Rows, draws: np.ndarray) -> bool:
    expected, found, used, start = [], [], [], time.monotonic()
    for draw in draws:
        if (rows := plainly(plain, draw)) is not None:
            with suppress(Exception):  # such as a check of the user's own, which a far draw fails
                found.append(_thinned(traced(draw)))
                expected.append(rows)
                used.append(draw)
        if len(found) >= _FEWEST and time.monotonic() - start > _SECONDS:
            break
    if found and time.monotonic() - start < _SECONDS:
        again = [each for each in repeats(lambda: plainly(plain, used[0])) if each is not None]
        expected, found = expected + again, found + found[:1] * len(again)
    if any(one.shape != other.shape for one, other in zip(expected, found, strict=True)):
        return False
    return not found or alike(np.array(expected), np.array(found), draws[0])


def repeats(call: Callable[[], Any]) -> list[Any]:
    """The results of one call, and of as many more as fit into `_SECONDS_OF_REPEATS`."""
    start, results = time.monotonic(), [call()]
    while len(results) < _MOST_REPEATS and time.monotonic() - start < _SECONDS_OF_REPEATS:
        results.append(call())
    return results


def _thinned(rows: np.ndarray) -> np.ndarray:
    return rows[:: 1 + len(rows) // _MOST_ROWS].copy()


def plainly(plain: Rows, draw: np.ndarray) -> np.ndarray | None:
    """The outputs of an ordinary call. None if the function raises an error, which says nothing about its trace."""
    for xp in (np, jnp):  # a function written for JAX may need the methods of its arrays
        with suppress(Exception), np.errstate(all="ignore"):
            return _thinned(plain(draw, xp))
    return None


def alike(expected: np.ndarray, found: np.ndarray, parameters: np.ndarray) -> bool:
    """Whether two (probe, row) tables agree.

    Differences are judged against the changes between probes, in any units.
    """
    expected, found = (np.where(np.isfinite(each), each, np.nan) for each in (expected, found))
    changes = np.abs(expected - expected[0])
    least = np.fmin.reduce(np.where(changes > 0, changes, np.nan), axis=0)
    # A row may be nothing but the rounding left by a subtraction.
    rounding = _ROUNDING * np.fmax.reduce(np.abs(np.append(expected[0], parameters)), initial=0.0)
    allowed = _OF_THE_CHANGE * np.nan_to_num(np.fmax(changes, least)) + _OF_THE_VALUE * np.abs(expected) + rounding
    return bool(np.all((np.abs(found - expected) <= allowed) | (np.isnan(expected) & np.isnan(found))))
