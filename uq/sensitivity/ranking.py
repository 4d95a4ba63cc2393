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
    """Measures of each player, a parameter or a group, for each output. Players run along the last axis.

    A measure is NaN only where `status` or `flags` says why.
    """

    method: str
    layout: Layout
    players: tuple[str, ...]
    measures: dict[str, ByOutput]
    """`share`, by which the players are ranked, and whatever else the method gives."""
    mean: ByOutput
    sd: ByOutput
    status: ByOutput
    flags: dict[str, np.ndarray]
    """Each caution, and the rows to which it applies."""
    warnings: tuple[str, ...]
    margins: dict[str, ByOutput] = field(default_factory=dict)
    """Half the width of each measure's 95% interval. Empty without sampling."""
    samples: int | None = None
    """Blocks of runs in the design. A block is used for an output only if all its runs give that output."""
    seed: int | None = None
    used: ByOutput | None = None
    """The blocks used."""
    counts: dict[Status, ByOutput] = field(default_factory=dict)
    """The runs that ended with each status."""
    overlooked: dict[str, np.ndarray] = field(default_factory=dict)
    """For what matters far more than the measures say, a rough total index in each row where it does, or else 0."""

    @property
    def share(self) -> ByOutput:
        return self.measures["share"]

    @property
    def cov(self) -> ByOutput:
        return ByOutput(self.layout, ratio(self.sd.flat, np.abs(self.mean.flat)))

    @property
    def sd_if_known(self) -> ByOutput | None:
        """The sd left, on average, once a player is known exactly, with what that tells of correlated ones."""
        if "first_order" not in self.measures:
            return None
        left = np.clip(1 - self.measures["first_order"].flat, 0, 1)
        return ByOutput(self.layout, self.sd.flat[:, None] * np.sqrt(left))

    def to_frame(self) -> pd.DataFrame:
        """A row for each output and player."""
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
