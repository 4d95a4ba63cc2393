"""What every ranking method returns."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.moments import MEAN_NEAR_ZERO, near_zero, ratio
from uq.outputs import ByOutput, Layout
from uq.status import Status

NO_SCATTER = "no scatter"


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Displayed):
    """The sensitivity measures of each parameter, or group of parameters, for each output.

    A measure is read by the output's name, as in `ranking.share["strain"]`, and its last axis follows `players`. It is
    NaN only where `status` or `flags` says why.

    Attributes:
        method: The name of the method that gave the ranking.
        layout: The names, shapes, labels and units of the outputs.
        players: The names of the parameters or groups that are ranked.
        mean: The mean of each output.
        sd: The standard deviation of each output.
        status: The `Status` code of each output.
        warnings: The text of each warning about the result.
        seed: The seed of the random numbers, or None without sampling.
    """

    method: str
    layout: Layout
    players: tuple[str, ...]
    measures: dict[str, ByOutput]
    """Each measure by name. `share` sets the order, and a method may give others."""
    mean: ByOutput
    sd: ByOutput
    status: ByOutput
    flags: dict[str, np.ndarray]
    """Each note that `to_frame()` can show, with a boolean array of the rows to which it applies."""
    warnings: tuple[str, ...]
    margins: dict[str, ByOutput] = field(default_factory=dict)
    """Half the width of each measure's 95% confidence interval. It is empty without sampling."""
    samples: int | None = None
    """The number of samples. Each is a block of runs, and is used for an output only if all its runs give a value."""
    seed: int | None = None
    used: ByOutput | None = None
    """The number of samples that were used for each output."""
    counts: dict[Status, ByOutput] = field(default_factory=dict)
    """The number of runs that ended with each status."""
    overlooked: dict[str, np.ndarray] = field(default_factory=dict)
    """For each parameter that matters far more than its measures say, a rough total Sobol' index in each row.

    The index is 0 in the rows where the measures are adequate.
    """

    @property
    def share(self) -> ByOutput:
        """The measure by which the parameters are ranked, as a fraction. Each method says how it is defined."""
        return self.measures["share"]

    @property
    def cov(self) -> ByOutput:
        """The coefficient of variation of each output, sd / abs(mean)."""
        return ByOutput(self.layout, ratio(self.sd.flat, np.abs(self.mean.flat)))

    @property
    def sd_if_known(self) -> ByOutput | None:
        """The sd of each output that would remain, on average, if one parameter or group were known exactly.

        It includes what that knowledge tells of correlated parameters. It is None if there is no `first_order` measure.
        """
        if "first_order" not in self.measures:
            return None
        left = np.clip(1 - self.measures["first_order"].flat, 0, 1)
        return ByOutput(self.layout, self.sd.flat[:, None] * np.sqrt(left))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each value of each output and each parameter or group."""
        columns = {}
        for name, values in self.measures.items():
            columns[name] = values.flat
            if margin := self.margins.get(name):
                columns |= {f"{name}_low": values.flat - margin.flat, f"{name}_high": values.flat + margin.flat}
        if known := self.sd_if_known:
            columns |= {"sd_if_known": known.flat, "cov_if_known": ratio(known.flat, np.abs(self.mean.flat)[:, None])}
        labels, outputs = self.layout.labels(), self._about_outputs()
        each = labels.index.repeat(len(self.players))
        measures = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index=each)
        measures.insert(0, "parameter", self.players * len(labels))
        parts = (labels.loc[each], measures, outputs.loc[each])
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)

    def _about_outputs(self) -> pd.DataFrame:
        flags = self.flags | {MEAN_NEAR_ZERO: near_zero(self.mean.flat, self.sd.flat) & (self.sd.flat > 0)}
        frame = pd.DataFrame({"mean": self.mean.flat, "sd": self.sd.flat, "cov": self.cov.flat}).assign(
            status=[Status(code).label for code in self.status.flat],
            notes=["; ".join(note for note, on in flags.items() if on[row]) for row in range(self.layout.size)],
        )
        if self.used is not None:
            runs = sum(count.flat for count in self.counts.values())
            frame = frame.assign(**{code.column: self.counts[code].flat / runs for code in Status if code})
            frame["conditional_on"] = [
                "all draws" if used == self.samples else f"the {used} blocks of {self.samples} with no invalid run"
                for used in self.used.flat
            ]
        return frame.assign(unit=self.layout.labels()["output"].map(self.layout.units)) if self.layout.units else frame

    def _view(self) -> View:
        return View(f"Ranking ({self.method})", self.to_frame(), self.warnings)


def scatter_warnings(layout: Layout, constant: np.ndarray) -> list[str]:
    if not constant.any():
        return []
    return [
        f"There is no scatter in {layout.name_rows(constant)}, so the parameters' shares and sensitivity indices are "
        "undefined there."
    ]
