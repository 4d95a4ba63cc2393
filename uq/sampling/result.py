"""The result of a Monte Carlo run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.errors import UqError, announce
from uq.moments import Moments
from uq.outputs import ByOutput, Layout
from uq.status import Status

FEW_DRAWS = "few valid draws"
UNSTABLE_SD = "sd unstable"
FEWEST_VALID = 100
SD_ERROR_TOLERANCE = 0.10
_FAULTS = (Status.BEYOND_FAILURE, Status.INADMISSIBLE, Status.NOT_CONVERGED, Status.NOT_FINITE)


def sampling_flags(valid: np.ndarray, sd: np.ndarray, sd_error: np.ndarray) -> dict[str, np.ndarray]:
    few = valid < FEWEST_VALID
    return {FEW_DRAWS: few, UNSTABLE_SD: ~few & ~(sd_error <= SD_ERROR_TOLERANCE * sd)}


def sampling_warnings(layout: Layout, counts: np.ndarray, sd: np.ndarray, sd_error: np.ndarray) -> list[str]:
    """`counts` is (status, row)."""
    messages = [
        f"Up to {100 * counts[code].max() / counts[:, 0].sum():.3g}% of the draws {code.phrase} "
        f"({layout.name_rows(counts[code] > 0)}). They are left out, so the statistics of those outputs are "
        "conditional on the valid draws."
        for code in _FAULTS
        if counts[code].any()
    ]
    flags = sampling_flags(counts[Status.OK], sd, sd_error)
    if flags[FEW_DRAWS].any():
        messages.append(
            f"Under {FEWEST_VALID} valid draws give a value for {layout.name_rows(flags[FEW_DRAWS])}, so the "
            "statistics and their sampling errors are rough. Take more samples."
        )
    if flags[UNSTABLE_SD].any():
        messages.append(
            f"A few extreme draws dominate the sd of {layout.name_rows(flags[UNSTABLE_SD])}, so it is unreliable. Use "
            "the quantiles instead, or take more samples."
        )
    return messages


def quantile_column(level: float) -> str:
    """q05 for 0.05, q97.5 for 0.975."""
    return f"q{level * 100:02.10g}"


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarloResult(Displayed, Moments):
    """The statistics of each output from a Monte Carlo simulation.

    Every statistic of an output is conditional on the draws whose status is OK for that output. `status` is the
    commonest status among the draws. Each statistic is read by the output's name, as in `result.mean["strain"]`.

    Attributes:
        samples: The number of draws.
        seed: The seed of the random numbers.
        sampler: How the draws were made.
        control_variate: Whether the means were improved with a control variate.
        counts: For each `Status`, the number of draws that have it.
        mean_error: The standard error of the mean, from sampling.
        sd_error: The standard error of the sd.
        cov_error: The standard error of the COV.
        skewness: The skewness, which is 0 for a normal distribution.
        kurtosis: The kurtosis, which is 3 for a normal distribution.
        quantiles: For each probability that was asked for, the quantile.
        quantile_errors: For each probability, the standard error of the quantile.
    """

    samples: int
    seed: int
    sampler: str
    control_variate: bool
    counts: dict[Status, ByOutput]
    mean_error: ByOutput
    sd_error: ByOutput
    cov_error: ByOutput
    skewness: ByOutput
    kurtosis: ByOutput
    quantiles: dict[float, ByOutput]
    quantile_errors: dict[float, ByOutput]
    kept_parameters: pd.DataFrame
    """The parameter values of the first draws, up to `keep` of them."""
    kept_outputs: ByOutput
    """The outputs of those draws, which make the last axis. A value is NaN where `kept_status` is not OK."""
    kept_status: ByOutput
    """The `Status` codes of those outputs."""

    def share(self, status: Status) -> ByOutput:
        """Return the fraction of all the draws that have this status, for each output."""
        return ByOutput(self.layout, self.counts[status].flat / self.samples)

    def flags(self) -> dict[str, np.ndarray]:
        return super().flags() | sampling_flags(self.counts[Status.OK].flat, self.sd.flat, self.sd_error.flat)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each output value: its statistics, their errors and its invalid draws."""
        columns = {quantile_column(level): values for level, values in self.quantiles.items()}
        columns |= {code.column: self.share(code) for code in _FAULTS}
        columns |= {"mean_error": self.mean_error, "sd_error": self.sd_error, "cov_error": self.cov_error}
        columns |= {f"{quantile_column(level)}_error": errors for level, errors in self.quantile_errors.items()}
        conditional_on = [
            "all draws" if valid == self.samples else f"the {valid} valid draws of {self.samples}"
            for valid in self.counts[Status.OK].flat
        ]
        values = {name: column.flat for name, column in columns.items()}
        return super().to_frame().assign(**values, conditional_on=conditional_on)

    def _view(self) -> View:
        return View(f"MonteCarloResult ({self.method})", self.to_frame(), self.warnings)

    def to_arviz(self, group: str = "posterior") -> Any:
        """Return the stored draws as one chain: `InferenceData` under ArviZ 0.x, and `DataTree` under 1.x.

        Parameters and outputs go to `group`, whose default is the one that ArviZ's functions read. Each output's status
        codes go to `sample_stats`.
        """
        import xarray

        from uq.sampling.arviz_data import as_arviz

        kept = len(self.kept_parameters)
        if clash := set(self.kept_parameters) & set(self.kept_outputs):
            raise UqError(f"{', '.join(sorted(clash))} is both a parameter and an output. Rename the output.")
        if kept < self.samples:
            announce([f"Only the first {kept} of {self.samples} draws were kept. Raise `keep` to convert more."])

        def variable(name: str, values: np.ndarray) -> xarray.DataArray:
            shape = values.shape[:-1]
            labels = {key: ("point", at) for key, at in self.layout.points.items() if at.shape == shape}
            dims = ["point"] if labels else [f"{name}_dim_{axis}" for axis in range(len(shape))]
            coords = {"chain": [0], "draw": np.arange(kept), **labels}
            return xarray.DataArray(np.moveaxis(values, -1, 0)[None], coords, ["chain", "draw", *dims])

        draws = {name: column.to_numpy() for name, column in self.kept_parameters.items()} | dict(self.kept_outputs)
        attrs = {"seed": self.seed, "sampler": self.sampler, "samples": self.samples}
        groups: dict[str, Any] = {
            group: xarray.Dataset({name: variable(name, values) for name, values in draws.items()}, attrs=attrs),
            "sample_stats": xarray.Dataset(
                {f"{name}_status": variable(name, codes) for name, codes in self.kept_status.items()}
            ),
        }
        return as_arviz(groups)
