"""The part of a result that FOSM, SOSM and Monte Carlo share: a mean, an sd and a status for each output."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from uq.outputs import ByOutput, Layout
from uq.status import Status

MEAN_NEAR_ZERO = "mean near zero"


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, and NaN (undefined) where bottom is not above 0."""
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, np.nan), where=bottom > 0)


def near_zero(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Whether the mean is within one sd of zero. A COV then reflects the small mean more than it does the scatter."""
    return np.abs(mean) <= sd


def cov_warnings(layout: Layout, flagged: np.ndarray) -> list[str]:
    if not flagged.any():
        return []
    return [
        f"The mean is within one sd of zero for {layout.name_rows(flagged)}, so the COV (sd / mean) is misleading "
        "there. Use the sd instead."
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Moments:
    """The mean and the standard deviation of each output. A value is NaN only where its status or a note says why.

    Attributes:
        method: The name of the method that gave the result.
        layout: The names, shapes, labels and units of the outputs.
        mean: The mean of each output, by name, in the output's own unit.
        sd: The standard deviation of each output, by name.
        status: The `Status` code of each output, by name.
        warnings: The text of each warning about the result.
    """

    method: str
    layout: Layout
    mean: ByOutput
    sd: ByOutput
    status: ByOutput
    mean_near_zero: ByOutput
    """Whether the mean is so near zero that the COV has no meaning, for each output."""
    warnings: tuple[str, ...]

    @property
    def cov(self) -> ByOutput:
        """The coefficient of variation, sd / abs(mean)."""
        return ByOutput(self.layout, ratio(self.sd.flat, np.abs(self.mean.flat)))

    def flags(self) -> dict[str, np.ndarray]:
        """Return each note that `to_frame()` can show, with a boolean array of the rows to which it applies."""
        return {MEAN_NEAR_ZERO: self.mean_near_zero.flat}

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each value of each output: its mean, sd, COV, status and notes."""
        flags = self.flags()
        frame = self.layout.labels().assign(
            mean=self.mean.flat,
            sd=self.sd.flat,
            cov=self.cov.flat,
            status=[Status(code).label for code in self.status.flat],
            notes=["; ".join(note for note, on in flags.items() if on[row]) for row in range(self.layout.size)],
        )
        return frame.assign(unit=frame["output"].map(self.layout.units)) if self.layout.units else frame


def origin_of(values: np.ndarray, missing: np.ndarray | None = None) -> np.ndarray:
    """A value of each row to subtract, so that a large mean costs no accuracy and a constant row becomes exactly 0."""
    flat = values.reshape(len(values), -1)
    first_valid = (np.isnan(flat) if missing is None else missing).argmin(axis=1)
    return np.nan_to_num(flat[np.arange(len(flat)), first_valid])
