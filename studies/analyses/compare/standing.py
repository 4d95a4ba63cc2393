"""At how many points each soil of a comparison is the steadiest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import uq
from studies.analyses.predict.study import Prediction
from studies.common.words import listed
from uq.sampling.result import MonteCarloResult
from uq.taylor.expansion import TaylorMoments

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Standing:
    """How the soils compare under one treatment of correlations and one method."""

    correlation: str
    method: str
    points: int
    left_out: int
    """Points at which some soil has no COV."""
    inadequate: int
    """The number of points at which FOSM or SOSM is inadequate for some soil."""
    wins: dict[str, int]
    cov_range: dict[str, tuple[float, float]]

    @property
    def leader(self) -> str | None:
        """The soil that is steadiest at more than half of the points."""
        return next((name for name, wins in self.wins.items() if 2 * wins > self.points), None)

    def ranges(self) -> str:
        return " and ".join(f"{low:.2g} to {high:.2g} for {name}" for name, (low, high) in self.cov_range.items())

    def tally(self) -> str:
        (first, count), *others = self.wins.items()
        counts = [f"{first} at {count} point{'s' * (count != 1)}", *(f"{name} at {wins}" for name, wins in others)]
        undecided = self.points - sum(self.wins.values())
        return listed(counts) + (f"; it is too close to call at {undecided}" if undecided else "")


def standing_of(predictions: Sequence[Prediction]) -> Standing:
    """A soil wins a point if its COV is below every other's by more than two standard errors of sampling."""
    first, names = predictions[0], [each.soil.name for each in predictions]
    output = first.test.main_output
    results = [each.result for each in predictions]
    cov = np.array([result.cov[output] for result in results])
    errors = np.array(
        [r.cov_error[output] if isinstance(r, MonteCarloResult) else np.zeros(cov.shape[1]) for r in results]
    )
    usable = np.array([result.status[output] == uq.Status.OK for result in results]) & np.isfinite(cov + errors)
    compared = usable.all(axis=0)
    cov, errors = cov[:, compared], errors[:, compared]
    inadequate = np.zeros_like(compared)
    for result in results:
        if isinstance(result, TaylorMoments) and result.adequacy:
            inadequate |= result.adequacy.inadequate[result.layout.rows_of(output)] & compared

    clearly_below = cov[:, None] * (1 + _ROUNDING) + 2 * np.hypot(errors[:, None], errors) < cov
    wins = (clearly_below.sum(axis=1) == len(names) - 1).sum(axis=1)
    ranges = [(row.min(), row.max()) if row.size else (np.nan, np.nan) for row in cov]
    return Standing(
        first.soil.correlation,
        first.method,
        points=cov.shape[1],
        left_out=usable.shape[1] - cov.shape[1],
        inadequate=int(inadequate.sum()),
        wins=dict(zip(names, wins.tolist(), strict=True)),
        cov_range=dict(zip(names, ranges, strict=True)),
    )
