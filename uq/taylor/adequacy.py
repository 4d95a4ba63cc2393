"""Whether a Taylor expansion describes the function over the range in which the parameters scatter.

The function and its expansion are run on the same fixed draws, so most of the sampling error cancels. Unlike
the next term of the series, this also sees kinks, odd powers and failure.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from uq.moments import ratio
from uq.outputs import Layout
from uq.problem import BATCH, Problem
from uq.sampling.design import Design, keyed_generator
from uq.status import Status

SD_TOLERANCE = 0.10
MEAN_TOLERANCE = 0.20
FAILED_TOLERANCE = 0.01
DRAWS_FAIL = "some draws fail"
ROUNDING = 1e-12
REACH = 5.0
"""How far the tails are searched for what trial draws miss, in normal scores."""
_FAR_DRAWS = 256


@dataclass(frozen=True, eq=False)
class Adequacy:
    """How well the expansion matches the function in each row of the result, on the draws that gave a value."""

    order: int
    sd_error: np.ndarray
    """The expansion's sd less the function's, over the function's."""
    mean_error: np.ndarray
    """The expansion's mean less the function's, in the function's sds."""
    failed: np.ndarray
    """The share of admissible draws that gave no value."""

    @property
    def inadequate(self) -> np.ndarray:
        return (np.abs(self.sd_error) > SD_TOLERANCE) | (np.abs(self.mean_error) > MEAN_TOLERANCE)

    @property
    def _order_name(self) -> str:
        return "first order" if self.order == 1 else "second order"

    def flags(self) -> dict[str, np.ndarray]:
        return {f"{self._order_name} inadequate": self.inadequate, DRAWS_FAIL: self.failed > FAILED_TOLERANCE}

    def warnings(self, layout: Layout, remedy: str = "Use Monte Carlo") -> list[str]:
        messages = []
        if self.inadequate.any():
            messages.append(
                f"The {self._order_name} is inadequate for {layout.name_rows(self.inadequate)}: in a check against "
                f"the full function on trial draws, the Taylor approximation misses the sd by over {SD_TOLERANCE:.0%} "
                f"or the mean by over {MEAN_TOLERANCE} sd. {remedy}."
            )
        if (failing := self.failed > FAILED_TOLERANCE).any():
            messages.append(
                f"Up to {self.failed.max():.0%} of trial draws give no value for {layout.name_rows(failing)}, which a "
                "Taylor approximation about the means cannot show. Use a sampling method, which counts such draws."
            )
        return messages


class Trial(NamedTuple):
    """The function itself on the fixed draws, which make the last axis."""

    offsets: np.ndarray
    """The distances of the parameters from their means, in sds."""
    values: np.ndarray
    status: np.ndarray


def run_trial(problem: Problem) -> Trial:
    parameters = problem.parameters
    design = Design(len(parameters.names), BATCH // 2, "plain", seed=0)
    half = design.normals(next(design.chunks()))
    draws = parameters.before_bend(np.hstack([half, -half]))
    values, status = problem.evaluate(parameters.bend(draws) if parameters.bend else draws, few=True)

    return Trial((draws - parameters.mean[:, None]) / parameters.sd[:, None], values, status)


def check_adequacy(trial: Trial, centre: np.ndarray, slope: np.ndarray, curvature: np.ndarray | None) -> Adequacy:
    offsets, values, status = trial
    expansion = slope @ offsets
    if curvature is not None:
        expansion += np.array([np.sum(offsets * (row @ offsets), axis=0) for row in curvature]) / 2

    valid = status == Status.OK
    weights = ratio(valid.astype(float), valid.sum(axis=1, keepdims=True))

    def moments(change: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        change = np.where(valid, change, 0.0)
        mean = np.sum(weights * change, axis=1)
        return mean, np.sqrt(np.sum(weights * (change - mean[:, None]) ** 2, axis=1))

    with np.errstate(over="ignore", invalid="ignore"):
        mean, sd = moments(values - centre[:, None])
    expanded_mean, expanded_sd = moments(expansion)
    # Scatter at the level of rounding is no evidence against the expansion.
    scale = np.where(np.maximum(sd, expanded_sd) > ROUNDING * np.abs(centre), sd, 0.0)
    admissible = np.sum(status != Status.INADMISSIBLE, axis=1)
    failed = np.where(np.isnan(centre), 0.0, 1 - valid.sum(axis=1) / np.maximum(admissible, 1))
    return Adequacy(
        1 if curvature is None else 2,
        ratio(expanded_sd, scale) - 1,
        ratio(expanded_mean - mean, scale),
        failed,
    )


def check_flat_rows(adequacy: Adequacy, problem: Problem, centre: np.ndarray, derivatives: np.ndarray) -> Adequacy:
    """Try far draws on outputs that have no slope and that no trial draw moved, since they may jump further out."""
    parameters, unmoved = problem.parameters, ~derivatives.any(axis=1) & np.isnan(adequacy.sd_error)
    if not (unmoved.any() and parameters.names):
        return adequacy
    random = keyed_generator(0, len(parameters.names))
    directions = random.standard_normal((len(parameters.names), _FAR_DRAWS))
    axes = np.eye(len(parameters.names))
    # Each parameter alone, and then all together, with no score beyond the reach.
    normals = np.hstack([axes, -axes, directions / np.abs(directions).max(axis=0) * random.random(_FAR_DRAWS)])
    scores = np.clip(parameters.scores(REACH * normals), -REACH, REACH)
    values = problem.evaluate(parameters.from_scores(scores), few=True)[0]
    moved = (np.abs(values - centre[:, None]) > ROUNDING * np.abs(centre)[:, None]).any(axis=1)
    return replace(adequacy, sd_error=np.where(unmoved & moved, -1.0, adequacy.sd_error))
