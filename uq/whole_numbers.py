"""Whether a fixed `3` reaches the function as an int or as a float.

A count must be an int. But a modulus typed as `30000` must not make an array of integers, which would round what is
stored in it, or overflow in a power.
"""

import copy
from collections.abc import Collection
from functools import partial

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.plain import plain_rows
from uq.probes import alike, plainly, probe_draws


def as_called(function: Function, parameters: JointDistribution) -> tuple[JointDistribution, tuple[str, ...]]:
    """The parameters as the function should receive them, and any warning.

    Whole numbers stay ints, unless ints make the function fail or give other values than floats do.
    """
    if not (whole := parameters.grouping.whole_numbers):
        return parameters, ()
    draw = probe_draws(parameters)[0]

    def rows(floats: Collection[str]) -> np.ndarray | None:
        return plainly(partial(plain_rows, function, _with_floats(parameters, floats)), draw)

    floats, by_floats = whole, rows(whole)
    if by_floats is None:  # some are counts
        floats = [name for name in whole if len(whole) > 1 and rows([name]) is not None]
        if not floats or (by_floats := rows(floats)) is None:
            return parameters, ()
    if (by_ints := rows(())) is None:
        return _with_floats(parameters, floats), ()
    if by_ints.shape == by_floats.shape and alike(by_floats[None], by_ints[None], draw):
        return parameters, ()
    caution = (
        f"The function gives other values for ints than for floats in {', '.join(floats)}, so it was given floats. "
        "Write a physical quantity as a float, such as 3.0. If the parameter is a count, convert it to an int within "
        "the function."
    )
    return _with_floats(parameters, floats), (caution,)


def _with_floats(parameters: JointDistribution, names: Collection[str]) -> JointDistribution:
    changed = copy.copy(parameters)
    changed.grouping = parameters.grouping.with_floats(names)
    return changed
