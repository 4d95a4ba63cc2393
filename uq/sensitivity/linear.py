"""The linearisation of a function at the means, from which the rankings without sampling are computed."""

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution, symmetric_root
from uq.outputs import ByOutput
from uq.problem import Problem
from uq.sensitivity.players import Players, membership
from uq.sensitivity.ranking import NO_SCATTER, Ranking, scatter_warnings
from uq.sensitivity.sweep import OVERLOOKED, SMALL_SHARE, Sweep, by_name, overlooked_warnings, sweep
from uq.status import Status
from uq.taylor.expansion import expand, status_warnings

# Below this part of the separate terms, a variance is the rounding error of their cancellation.
_CANCELLED = 1e-20
# For a function that asks for small batches, because it is slow.
_SLOW_STEPS = 64


class Linearisation:
    """A function's slopes at the means. Each parameter is in units of its sd, and is `root` times standard normals."""

    def __init__(self, function: Function, parameters: JointDistribution, check: bool) -> None:
        problem = Problem(function, parameters)
        self.moments, self._cautions = expand(problem, 1, check), problem.cautions
        self.root = symmetric_root(parameters.correlation.to_numpy())
        self.slope = self.moments.jacobian.flat * parameters.sd
        self.constant = self.moments.sd.flat**2 <= _CANCELLED * np.sum(self.slope**2, axis=1)
        self.relative_slope = self.slope / np.where(self.constant, np.nan, self.moments.sd.flat)[:, None]
        self.direction = self.relative_slope @ self.root
        """(row, normal): the unit vector along which each output changes."""
        self.own_terms = np.nan_to_num(self.relative_slope) ** 2
        """(row, parameter): the share of the variance that each would have, were it independent."""
        self.swept = self._sweep(problem, most=_SLOW_STEPS if getattr(function, "batch_size", None) else None)

    def _sweep(self, problem: Problem, most: int | None) -> Sweep:
        """Sweep the parameters whose slope is small over their whole range, for the outputs that scatter."""
        moments, chosen = self.moments, np.zeros(self.slope.shape, dtype=bool)
        if moments.adequacy:
            scatters = (moments.status.flat == Status.OK) & (~self.constant | moments.adequacy.inadequate)
            chosen = scatters[:, None] & (self.own_terms < SMALL_SHARE)
        found = sweep(problem, np.any(chosen, axis=0), moments.sd.flat, alone=True, few=True, most=most)
        return found._replace(total=found.total * chosen)

    def ranking(self, method: str, players: Players, measures: dict[str, np.ndarray]) -> Ranking:
        moments, layout = self.moments, self.moments.layout
        credited = np.nan_to_num(np.abs(measures["share"])) @ membership(players)
        overlooked = self.swept.overlooked(np.maximum(self.own_terms, credited))
        effects = by_name(moments.parameters.names, self.swept.total, overlooked)
        warnings = [
            *map(str, moments.parameters.repairs),
            *self._cautions,
            *status_warnings(layout, moments.status.flat),
            *(moments.adequacy.warnings(layout, "Rank by sampling") if moments.adequacy else []),
            *scatter_warnings(layout, self.constant),
            *overlooked_warnings(layout, effects, "Rank by sampling"),
        ]
        flags = {NO_SCATTER: self.constant}
        if moments.adequacy:
            flags |= moments.adequacy.flags() | {OVERLOOKED: overlooked.any(axis=1)}
        return Ranking(
            method,
            layout,
            tuple(players),
            {name: ByOutput(layout, values) for name, values in measures.items()},
            moments.mean,
            moments.sd,
            moments.status,
            flags=flags,
            warnings=tuple(warnings),
            overlooked=effects,
        )
