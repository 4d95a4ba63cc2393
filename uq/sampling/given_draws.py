"""Monte Carlo over parameter sets that the user supplies."""

from typing import Any

import numpy as np
import pandas as pd

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Normal
from uq.errors import UqError, announce
from uq.problem import Problem
from uq.sampling.conclusion import summarise_draws
from uq.sampling.result import MonteCarloResult

_BATCHES = 32


def propagate(function: Function, draws: Any) -> MonteCarloResult:
    """As `monte_carlo`, for a table with a column for each parameter and a row for each draw, such as a posterior's.

    Neighbouring rows may be correlated: the sampling errors come from consecutive batches of them.
    """
    table = pd.DataFrame(draws).apply(pd.to_numeric, errors="coerce").astype(float).reset_index(drop=True)
    if len(table) < 2 or not np.isfinite(table.to_numpy()).all():
        raise UqError("The draws need two rows or more, and a finite number in every cell. Correct the table.")
    varying = {name: Normal(column[0], 1 + abs(column[0])) for name, column in table.items() if column.nunique() > 1}
    problem = Problem(function, JointDistribution(table.iloc[0].to_dict() | varying))
    values, status = problem.evaluate(table[list(varying)].to_numpy().T)
    batches = np.arange(len(table)) * _BATCHES // len(table)
    result = summarise_draws(problem.layout, table, values, status, batches, 0, "given")
    announce(result.warnings)
    return result
