"""Monte Carlo: on the column itself, and for a footing on a surrogate of a few dozen solves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import jax.numpy as jnp
import numpy as np

import uq
from models.ground.column import column_draws
from studies.analyses.settle.engine import ENGINE
from studies.analyses.settle.first_order import FirstOrder
from studies.analyses.settle.solving import shape_of, solve
from studies.analyses.settle.variables import ColumnVariables, FootingVariables
from studies.common.errors import warnings_held
from uq.errors import PoorSurrogateError
from uq.sampling.design import Design, keyed_generator
from uq.sampling.workers import Progress

COLUMN_SAMPLES, SURROGATE_SAMPLES, RUNS = 2000, 100_000, 40
_MOST_FOR_SOBOL = 200
_DRAWS_AT_ONCE, _REFINEMENTS, _STREAM_OF_THE_FACTOR = 256, 15, 18


@dataclass(frozen=True, eq=False)
class Draws:
    """The Monte Carlo draws at one pressure."""

    settlements: np.ndarray
    """Of the valid draws, with any model factor."""
    shares: np.ndarray
    """Of the draws that have each `uq.Status`."""
    count: int
    surrogate_error: float = np.nan
    """NaN if each draw was solved."""

    def probability(self, limit: float) -> float:
        """The share of the admissible draws that pass the limit. One that fails or does not converge counts too."""
        admissible = 1 - self.shares[uq.Status.INADMISSIBLE]
        within = self.shares[uq.Status.OK] * np.mean(self.settlements <= limit) if len(self.settlements) else 0.0
        return max(1 - within / admissible, 0.0) if admissible > 0 else np.nan


@dataclass(frozen=True, eq=False)
class Sampled:
    at: dict[float, Draws]
    samples: int
    runs: int = 0
    """The solves of a footing."""
    warnings: tuple[str, ...] = field(default=())


def sample(
    first: FirstOrder,
    pressures: Sequence[float],
    limit: float | None,
    samples: int | None,
    runs: int,
    seed: int,
    fineness: float,
    progress: Progress,
) -> Sampled:
    """Run Monte Carlo at these pressures, which must rise, and which the ground carries at its mean parameters."""
    is_column = shape_of(first.ground).footing is None
    variables = ColumnVariables(first) if is_column else FootingVariables(first)
    samples = samples or (COLUMN_SAMPLES if is_column else SURROGATE_SAMPLES)
    design = Design(variables.count, samples, "sobol" if variables.count <= _MOST_FOR_SOBOL else "lhs", seed)
    factors = np.full(samples, first.factor[0])
    if first.factor[1]:
        factors = uq.LogNormal(*first.factor).from_normal(
            keyed_generator(seed, _STREAM_OF_THE_FACTOR).standard_normal(samples)
        )

    def draws(values: np.ndarray, codes: np.ndarray) -> Draws:
        shares = np.bincount(codes, minlength=len(uq.Status)) / len(codes)
        return Draws((values * np.resize(factors, len(values)))[codes == uq.Status.OK], shares, len(codes))

    steps = np.searchsorted(first.pressures, pressures)
    if not variables.count:
        fixed = (draws(np.full(samples, each), np.zeros(samples, int)) for each in first.calculated[steps])
        return Sampled(dict(zip(pressures, fixed, strict=True)), samples)
    if isinstance(variables, ColumnVariables):
        values, codes = _of_column(first, variables, pressures, design, progress)
        return Sampled(dict(zip(pressures, map(draws, values.T, codes.T), strict=True)), samples)

    with warnings_held():
        try:
            surrogate = _surrogate(first, variables, pressures, limit, runs, seed, fineness, progress)
            record, refusals = surrogate.record, surrogate.refusals
        except PoorSurrogateError as error:
            surrogate, record, refusals = None, error.record, ("poor",) * len(pressures)
    solved = map(draws, record.values[:, record.is_fair], record.codes[:, record.is_fair])
    found = dict(zip(pressures, solved, strict=True))
    if surrogate:
        chunks = (surrogate({"normals": design.normals(chunk)})["settlement"] for chunk in design.chunks())
        for row, (pressure, values) in enumerate(zip(pressures, np.hstack(list(chunks)), strict=True)):
            if not refusals[row]:
                found[pressure] = Draws(values * factors, found[pressure].shares, samples, surrogate.error.flat[row])
    unsettled = (
        surrogate and surrogate.chance and not np.all(np.asarray(surrogate.chance.settled)[[not r for r in refusals]])
    )
    warnings = (
        "The finite-element runs near the limit are too few to fix the probability closely. Add more with --runs.",
    )
    return Sampled(found, samples, len(record), warnings if unsettled else ())


def _of_column(
    first: FirstOrder, variables: ColumnVariables, pressures: Sequence[float], design: Design, progress: Progress
) -> list[np.ndarray]:
    found, done = [], 0
    for chunk in design.chunks():
        normals = design.normals(chunk)
        for start in range(0, normals.shape[1], _DRAWS_AT_ONCE):
            drawn = variables.drawn(normals[:, start : start + _DRAWS_AT_ONCE])
            found.append(column_draws(first.ground.profile, variables.slices, drawn, pressures, ENGINE))
            done += len(drawn[0])
            if progress:
                progress(done, design.samples)
    return [np.concatenate(each) for each in zip(*found, strict=True)]


def _surrogate(
    first: FirstOrder,
    variables: FootingVariables,
    pressures: Sequence[float],
    limit: float | None,
    runs: int,
    seed: int,
    fineness: float,
    progress: Progress,
) -> Any:
    ground, steps = first.ground, np.searchsorted(first.pressures, pressures)
    centre = first.calculated[steps]
    slopes = variables.slopes()[steps] / centre[:, None]

    def settlements(given: dict[str, Any]) -> dict[str, np.ndarray]:
        values = variables.values(np.asarray(given["normals"], dtype=float))
        found, status = solve(ground, pressures, fineness, ground.profile.with_values(values)).at(pressures)
        return {"settlement": found, "status": status}

    # With a model factor, the limit is no one line among the other variables, so no runs are aimed at it.
    rule = uq.Limit("settlement", ">", limit / first.factor[0]) if limit and not first.factor[1] else None
    return uq.surrogate(
        settlements,
        uq.JointDistribution({"normals": [uq.Normal(0, 1)] * variables.count}),
        runs,
        seed,
        limit=rule,
        refinements=_REFINEMENTS,
        trend=lambda given: {"settlement": centre * jnp.exp(slopes @ given["normals"])},
        keep_good_rows=True,
        progress=progress,
    )
