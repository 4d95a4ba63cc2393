"""Monte Carlo over parameter sets that the user supplies."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from uq.compiled import Function
from uq.distributions.grouping import flat_table
from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Normal
from uq.errors import UqError, announce
from uq.problem import Problem
from uq.sampling.conclusion import summarise_draws
from uq.sampling.result import MonteCarloResult

_BATCHES = 32


def propagate(function: Function, draws: Any, *, like: JointDistribution | None = None) -> MonteCarloResult:
    """Run the function on given sets of parameter values, and summarise the outputs as `monte_carlo` does.

    Neighbouring rows may be correlated, as the draws of a posterior are. The sampling errors allow for that, because
    they come from consecutive batches of rows.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        draws: A DataFrame or a dict, with a column for each parameter and a row for each draw. An array parameter is
            given in a dict, with the draws along its first axis.
        like: For a table with columns such as `E[0]`, the distribution whose `sample` has those columns. It says how
            they make up arrays.

    Returns:
        A `MonteCarloResult`.
    """
    table, grouping = flat_table(draws)
    if like is not None:
        if set(table.columns) != set(like.means):
            raise UqError(f"The draws need the columns of `like`, and no others: {', '.join(like.means)}.")
        grouping = like.grouping
    table = table.apply(pd.to_numeric, errors="coerce").astype(float).reset_index(drop=True)
    if len(table) < 2 or not np.isfinite(table.to_numpy()).all():
        raise UqError("The draws need two rows or more, and a finite number in every cell. Correct the table.")
    varying = {name: Normal(column[0], 1 + abs(column[0])) for name, column in table.items() if column.nunique() > 1}
    problem = Problem(function, JointDistribution(grouping.nested(table.iloc[0].to_dict() | varying)))
    values, status = problem.evaluate(table[list(problem.parameters.names)].to_numpy().T)
    batches = np.arange(len(table)) * _BATCHES // len(table)
    result = summarise_draws(problem.layout, table, values, status, batches, 0, "given")
    result = replace(result, warnings=(*problem.cautions, *result.warnings))
    announce(result.warnings)
    return result
