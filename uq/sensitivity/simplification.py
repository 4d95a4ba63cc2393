"""The error of fixing a parameter at its mean, or of replacing it by its regression on another."""

import numpy as np
import pandas as pd

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.sensitivity.linear import Linearisation
from uq.sensitivity.players import players_of

_TOLERANCE = 0.1


def simplifications(
    function: Function, parameters: JointDistribution, *, tolerance: float = _TOLERANCE
) -> pd.DataFrame:
    """Find which parameters can be fixed, or tied to another parameter, with little effect on the outputs.

    To fix a parameter is to hold it at its mean. To merge it is to replace it by `intercept + slope * partner`, its
    regression line on the parameter with which it is most correlated. The cost of a change is the root-mean-square
    change of the linearised output, as a fraction of that output's sd, at the output where this is largest. If a
    parameter matters far more than its slope says, as with a jump or an effect at extreme values, its costs include the
    effect found by varying it over its whole range.

    Args:
        function: The model to analyse, written with `jax.numpy` so that it can be differentiated. It takes a dict of
            parameter values, and returns an array or a dict of named arrays.
        parameters: The joint distribution of the function's parameters.
        tolerance: The greatest cost to accept for all the advised changes together, between 0 and 1.

    Returns:
        A table with a row for each uncertain parameter. `advice` is `fix`, `merge` or `keep`, with the cheapest changes
        first. `fix_cost` and `merge_cost` are the costs of that change alone, and `total_cost` is the cost of the
        advised change together with those above it. `partner`, `intercept` and `slope` give the regression line.
    """
    if not 0 < tolerance < 1:
        raise UqError(f"tolerance is {tolerance!r}. Give a fraction of the output's sd between 0 and 1, such as 0.1.")
    players_of(parameters, None)
    return simplifications_of(Linearisation(function, parameters, check=True), tolerance)


def simplifications_of(linear: Linearisation, tolerance: float = _TOLERANCE) -> pd.DataFrame:
    parameters, slope = linear.moments.parameters, linear.relative_slope
    beyond_slope = np.where(linear.swept.exceeds(linear.own_terms), linear.swept.total - linear.own_terms, 0.0)
    if not (np.isfinite(slope).all(axis=1) | beyond_slope.any(axis=1)).any():
        raise UqError(
            "No output scatters at the mean parameters, so the error of fixing a parameter cannot be found. Choose "
            "points at which the outputs have a value and depend on the parameters."
        )
    slope = np.nan_to_num(slope)
    correlation, count = parameters.correlation.to_numpy(), len(parameters.names)
    partner = np.abs(correlation - np.eye(count)).argmax(axis=1)
    link = np.where(partner == np.arange(count), 0.0, correlation[np.arange(count), partner])
    # Row i of each is what a change takes away from parameter i, in sds.
    losses = {"fix": np.eye(count), "merge": np.eye(count) - link[:, None] * np.eye(count)[partner]}
    variances = {"fix": np.ones(count), "merge": 1 - link**2}

    def cost(changes: dict[int, str]) -> float:
        error = sum(np.outer(slope[:, index], losses[change][index]) for index, change in changes.items())
        beyond = sum(beyond_slope[:, index] * variances[change][index] for index, change in changes.items())
        return float(np.sqrt(max((np.einsum("ri,ij,rj->r", error, correlation, error) + beyond).max(), 0)))

    chosen: dict[int, str] = {}
    totals = np.full(count, np.nan)
    while True:
        followed = {partner[index] for index, change in chosen.items() if change == "merge"}
        free = [index for index in range(count) if index not in chosen and index not in followed]
        options = [(index, "fix") for index in free if cost({index: "fix"}) <= tolerance]
        # Fixing is the simpler change, so merging is for what cannot be fixed.
        affordable = [each for each in options if cost(chosen | dict([each])) <= tolerance] or [
            (index, "merge")
            for index in free
            if link[index] and partner[index] not in chosen and cost(chosen | {index: "merge"}) <= tolerance
        ]
        if not affordable:
            break
        index, change = min(affordable, key=lambda each: cost(chosen | dict([each])))
        chosen[index] = change
        totals[index] = cost(chosen)

    regression = np.where(link != 0, link * parameters.sd / parameters.sd[partner], np.nan)
    frame = pd.DataFrame(
        {
            "parameter": parameters.names,
            "advice": [chosen.get(index, "keep") for index in range(count)],
            "total_cost": totals,
            "fix_cost": [cost({index: "fix"}) for index in range(count)],
            "merge_cost": [cost({index: "merge"}) if link[index] else np.nan for index in range(count)],
            "partner": [parameters.names[other] if linked else "" for other, linked in zip(partner, link, strict=True)],
            "intercept": parameters.mean - regression * parameters.mean[partner],
            "slope": regression,
        }
    )
    kept = frame.drop(index=list(chosen)).sort_values("fix_cost").index
    return frame.loc[[*chosen, *kept]].reset_index(drop=True)
