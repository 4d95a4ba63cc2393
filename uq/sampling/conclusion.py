"""From the totals of a run to its result."""

import numpy as np
import pandas as pd

from uq.moments import cov_warnings, near_zero
from uq.outputs import ByOutput, Layout
from uq.sampling.quantiles import QuantileFunction, exact_quantiles, quantiles_with_errors
from uq.sampling.result import MonteCarloResult, sampling_warnings
from uq.sampling.running_moments import RunningMoments, estimates
from uq.status import Status

LEVELS = (0.05, 0.5, 0.95)


def summarise_draws(
    layout: Layout,
    parameters: pd.DataFrame,
    values: np.ndarray,
    status: np.ndarray,
    replicates: np.ndarray,
    seed: int,
    sampler: str,
) -> MonteCarloResult:
    """The Monte Carlo result for (row, draw) values computed elsewhere.

    `replicates` says which each draw belongs to.
    """
    sizes = np.unique(replicates, return_counts=True)[1].tolist()
    with np.errstate(over="ignore", invalid="ignore"):
        moments = RunningMoments.of(values[:, np.argsort(replicates, kind="stable")], sizes)
    counts = np.array([np.sum(status == int(code), axis=1) for code in Status])
    kept = (parameters, values, status)
    return conclude(layout, moments, counts, exact_quantiles(values), np.array(LEVELS), kept, seed, sampler)


def conclude(
    layout: Layout,
    replicates: RunningMoments,
    counts: np.ndarray,
    quantile: QuantileFunction,
    levels: np.ndarray,
    kept: tuple[pd.DataFrame, np.ndarray, np.ndarray],
    seed: int,
    sampler: str,
    control: np.ndarray | None = None,
) -> MonteCarloResult:
    with np.errstate(over="ignore", invalid="ignore"):
        whole = replicates.pooled()
        mean, sd, (mean_error, sd_error, cov_error) = estimates(replicates, whole, control)
        skewness, kurtosis = whole.shape()
    values, errors = quantiles_with_errors(quantile, levels, counts[Status.OK])
    # A skewed output that keeps one sign has a sound COV, however large.
    low, high = quantile(np.repeat([[0.05], [0.95]], layout.size, axis=1))
    mean_near_zero = near_zero(mean, sd) & (low <= 0) & (high >= 0)
    cautions = [*sampling_warnings(layout, counts, sd, sd_error), *cov_warnings(layout, mean_near_zero)]

    def named(flat: np.ndarray) -> ByOutput:
        return ByOutput(layout, flat)

    return MonteCarloResult(
        method="mc",
        layout=layout,
        mean=named(mean),
        sd=named(sd),
        status=named(counts.argmax(axis=0)),
        mean_near_zero=named(mean_near_zero),
        warnings=tuple(cautions),
        samples=int(counts[:, 0].sum()),
        seed=seed,
        sampler=sampler,
        control_variate=control is not None,
        counts={code: named(counts[code]) for code in Status},
        mean_error=named(mean_error),
        sd_error=named(sd_error),
        cov_error=named(cov_error),
        skewness=named(skewness),
        kurtosis=named(kurtosis),
        quantiles=dict(zip(levels.tolist(), map(named, values), strict=True)),
        quantile_errors=dict(zip(levels.tolist(), map(named, errors), strict=True)),
        kept_parameters=kept[0],
        kept_outputs=named(kept[1]),
        kept_status=named(kept[2]),
    )
