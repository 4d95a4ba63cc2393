"""A function's linearisation, as the rankings that rest on it see it."""

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution, symmetric_root
from uq.outputs import ByOutput
from uq.problem import Problem
from uq.sensitivity.players import Players
from uq.sensitivity.ranking import NO_SCATTER, Ranking, scatter_warnings
from uq.taylor.expansion import expand, status_warnings

# Below this part of the separate terms, a variance is the rounding error of their cancellation.
_CANCELLED = 1e-20


class Linearisation:
    """Each parameter is measured in its own sds, and is `root` times independent standard normals."""

    def __init__(self, function: Function, parameters: JointDistribution, check: bool) -> None:
        self.moments = expand(Problem(function, parameters), 1, check)
        self.root = symmetric_root(parameters.correlation.to_numpy())
        self.slope = self.moments.jacobian.flat * parameters.sd
        self.constant = self.moments.sd.flat**2 <= _CANCELLED * np.sum(self.slope**2, axis=1)
        self.relative_slope = self.slope / np.where(self.constant, np.nan, self.moments.sd.flat)[:, None]
        self.direction = self.relative_slope @ self.root
        """(row, normal): the unit vector along which each output changes."""

    def ranking(self, method: str, players: Players, measures: dict[str, np.ndarray]) -> Ranking:
        moments, layout = self.moments, self.moments.layout
        warnings = [
            *map(str, moments.parameters.repairs),
            *status_warnings(layout, moments.status.flat),
            *(moments.adequacy.warnings(layout, "Rank by sampling") if moments.adequacy else []),
            *scatter_warnings(layout, self.constant),
        ]
        return Ranking(
            method,
            layout,
            tuple(players),
            {name: ByOutput(layout, values) for name, values in measures.items()},
            moments.mean,
            moments.sd,
            moments.status,
            flags={NO_SCATTER: self.constant} | (moments.adequacy.flags() if moments.adequacy else {}),
            warnings=tuple(warnings),
        )
