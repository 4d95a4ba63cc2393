"""The result of a settlement study, as tables of numbers. Settlements are in metres."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from models.core.status import Status
from models.ground.solution import Solution
from studies.analyses.settle.first_order import USUAL_HORIZONTAL_SCALES, USUAL_SCALES, FirstOrder
from studies.analyses.settle.ground import Ground
from studies.analyses.settle.limits import DIFFERENTIAL, SETTLEMENT, chance_of_differing, chance_of_passing, quantile
from studies.analyses.settle.sampling import Draws, Sampled
from studies.common.units import as_typed, from_kpa
from uq.display import Displayed, View

QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
_COLUMNS = ["at", "output", "method", "mean", "sd", "cov", "status", *QUANTILES, "mesh_error"]


@dataclass(frozen=True, eq=False, repr=False)
class Settlement(Displayed):
    """The result of `settle`: the settlement at each pressure, its scatter and the causes. Lengths are in metres."""

    ground: Ground
    pressures: tuple[float, ...]
    """The pressures asked for, in kPa."""
    methods: tuple[str, ...]
    first_order: FirstOrder
    coarse: dict[float, float]
    """At each pressure that is carried, the settlement with two thirds of the mesh lines and load steps."""
    sampled: Sampled | None
    limits: dict[str, float]
    spacing: float | None
    seed: int
    refine: float

    @property
    def solution(self) -> Solution:
        """The calculation with mean parameters."""
        return self.first_order.solution

    @property
    def carried(self) -> float:
        """The greatest pressure that was carried, kPa."""
        return float(self.first_order.pressures[-1])

    @property
    def governing(self) -> float:
        """The pressure that the verdict describes, in kPa.

        It is the greatest pressure asked for that the ground carried. If it carried none of them, it is `carried`.
        """
        return max(self.coarse, default=self.carried)

    def step_of(self, pressure: float) -> int:
        """The position of this pressure (kPa) among the load steps."""
        return int(np.searchsorted(self.first_order.pressures, pressure))

    def to_frame(self, unit: str = "kPa", curve: bool = False) -> pd.DataFrame:
        """A row for each pressure, output and method. With `curve`, FOSM has one for each step of the load too."""
        pressures = sorted({*self.pressures, *self.first_order.pressures}) if curve else self.pressures
        blocks = []
        for method in self.methods:
            blocks.append(self._first_order(self.first_order, pressures) if method == "fosm" else self._sampled())
        if self.spacing:
            blocks.append(self._differential(self.first_order, pressures))
        frame = pd.concat(blocks, ignore_index=True)
        frame["cov"] = frame["sd"] / frame["mean"].where(frame["mean"] != 0)
        frame["mesh_error"] = frame["at"].map(self.mesh_errors).where(frame["output"] == SETTLEMENT)
        if "probability" in frame:
            frame["beta"] = -ndtri(frame["probability"])
        frame["at"] = [as_typed(each, unit) for each in frame["at"]]
        return frame[[*_COLUMNS, *(name for name in frame if name not in _COLUMNS)]]

    def _at(self, values: np.ndarray, pressures: Any) -> np.ndarray:
        return pd.Series(values, self.first_order.pressures).reindex(pressures).to_numpy()

    def _rows(self, first: FirstOrder, pressures: Any, output: str) -> pd.DataFrame:
        status = [(Status.OK if each in first.pressures else self.solution.status).name.lower() for each in pressures]
        return pd.DataFrame({"at": pressures, "output": output, "method": "fosm", "status": status})

    def _first_order(self, first: FirstOrder, pressures: Any) -> pd.DataFrame:
        mean, sd = self._at(first.mean, pressures), self._at(first.sd, pressures)
        frame = self._rows(first, pressures, SETTLEMENT).assign(mean=mean, sd=sd)
        frame = frame.assign(**{name: quantile(mean, sd, level) for name, level in QUANTILES.items()})
        if SETTLEMENT in self.limits:
            frame["probability"] = chance_of_passing(mean, sd, self.limits[SETTLEMENT])
        return frame

    def _differential(self, first: FirstOrder, pressures: Any) -> pd.DataFrame:
        """The differential settlement. The mean and sd are of the signed difference, and the quantiles of its size."""
        assert self.spacing
        sd = self._at(first.differential_sd(self.spacing), pressures)
        frame = self._rows(first, pressures, DIFFERENTIAL).assign(mean=0 * sd, sd=sd)
        frame = frame.assign(**{name: sd * ndtri((1 + level) / 2) for name, level in QUANTILES.items()})
        if DIFFERENTIAL in self.limits:
            frame["probability"] = chance_of_differing(sd, self.limits[DIFFERENTIAL])
        return frame

    def _sampled(self) -> pd.DataFrame:
        found = {0.0: Draws(np.zeros(2), np.eye(len(Status))[0], 0)} | (self.sampled.at if self.sampled else {})
        rows = []
        for pressure in self.pressures:
            draws = found.get(pressure)
            values = pd.Series(draws.settlements if draws else [], dtype=float)
            row = {"mean": values.mean(), "sd": values.std()} | {n: values.quantile(q) for n, q in QUANTILES.items()}
            shares = draws.shares if draws else np.full(len(Status), np.nan)
            row |= {"failed": shares[Status.BEYOND_FAILURE], "inadmissible": shares[Status.INADMISSIBLE]}
            row |= {"not_converged": shares[Status.NOT_CONVERGED], "samples": draws.count if draws else 0}
            row["surrogate_error"] = draws.surrogate_error if draws else np.nan
            if SETTLEMENT in self.limits:
                row["probability"] = draws.probability(self.limits[SETTLEMENT]) if draws else np.nan
            status = self.solution.status if not draws else Status.OK if len(values) else Status(int(shares.argmax()))
            rows.append({"at": pressure, "output": SETTLEMENT, "method": "mc", "status": status.name.lower(), **row})
        return pd.DataFrame(rows)

    @property
    def mesh_errors(self) -> dict[float, float]:
        """The estimated numerical error at each pressure, as a fraction of the settlement.

        It is the change from a coarser mesh, plus the settlement that the solver's artificial viscosity holds back.
        """
        settlements, lags = self.first_order.calculated, np.append(0.0, self.solution.lags)
        steps = {pressure: self.step_of(pressure) for pressure in self.coarse}
        return {at: (abs(settlements[n] - self.coarse[at]) + lags[n]) / abs(settlements[n]) for at, n in steps.items()}

    def curve(self, unit: str = "kPa") -> pd.DataFrame:
        """The load-settlement curve by FOSM, as far as the ground carried the load."""
        frame = self._first_order(self.first_order, self.first_order.pressures)
        return frame.assign(at=from_kpa(frame["at"], unit))[["at", "mean", "sd", *QUANTILES]]

    def ranking(self, unit: str = "kPa") -> pd.DataFrame:
        """The shares of the variance at each pressure, grouped in the column `by` by source, layer and parameter.

        Each group adds up to 1.
        """
        first, blocks = self.first_order, []
        for pressure in self.coarse or [self.carried]:
            step = self.step_of(pressure)
            if first.sd[step] > 0:
                shares = (first.variances[step] / first.sd[step] ** 2).rename("share").reset_index()
                blocks.append(shares.sort_values(["by", "share"], ascending=False).assign(at=as_typed(pressure, unit)))
        columns = ["at", "by", "soil", "name", "share"]
        return pd.concat(blocks, ignore_index=True)[columns] if blocks else pd.DataFrame(columns=columns)

    def by_depth(self, pressure: float | None = None) -> pd.DataFrame:
        """For each slice of the ground: its shortening under the centre, m, and its part of the variance, m2."""
        step, cells = self.step_of(self.governing if pressure is None else pressure), self.solution.cells
        sinking = np.interp(cells, self.solution.lines, self.solution.sinking[step - 1]) if step else 0 * cells
        shortening, variance = -self.first_order.factor[0] * np.diff(sinking), self.first_order.by_slice[step]
        return pd.DataFrame({"top": cells[:-1], "bottom": cells[1:], "settlement": shortening, "variance": variance})

    def over_usual_scales(self) -> pd.DataFrame:
        """The results at the `governing` pressure, for each usual scale of fluctuation in the layers that state none.

        The table is empty if every layer that scatters from place to place states its own scale.
        """
        first, at, blocks = self.first_order, [self.governing], []
        lacks_vertical = any(term.scale is None for term in first.fields)
        for scale in USUAL_SCALES if lacks_vertical else ():
            blocks.append(self._first_order(first.with_scales(scale, first.horizontal_scale), at).assign(scale=scale))
        lacks_horizontal = any(term.horizontal_scale is None for term in first.fields)
        if self.spacing and (lacks_vertical or lacks_horizontal):
            for scale, horizontal in zip(USUAL_SCALES, USUAL_HORIZONTAL_SCALES, strict=True):
                used = {"scale": scale if lacks_vertical else np.nan}
                used["horizontal_scale"] = horizontal if lacks_horizontal else np.nan
                blocks.append(self._differential(first.with_scales(scale, horizontal), at).assign(**used))
        return pd.concat(blocks, ignore_index=True).drop(columns=["at", "status"]) if blocks else pd.DataFrame()

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        soils = [
            {"name": s.name, "source": s.source, "model": s.model.name, "correlation": s.correlation}
            | ({"cov": s.stated_cov} if s.stated_cov else {})
            for s in self.ground.soils
        ]
        found: dict[str, Any] = {"ground": self.ground.source or self.ground.name, "soils": soils, "unit": unit}
        found |= {"pressure": [as_typed(each, unit) for each in self.pressures], "methods": list(self.methods)}
        found |= {"refine": self.refine} | ({"spacing": self.spacing} if self.spacing else {})
        found |= {"limits": [f"{name}>{limit:g}m" for name, limit in self.limits.items()]} if self.limits else {}
        if self.sampled:
            found |= {"samples": self.sampled.samples, "seed": self.seed}
            found |= {"solves": self.sampled.runs} if self.sampled.runs else {}
        return found

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the ground, the mesh and the methods, with stresses in `unit`."""
        from studies.analyses.settle.cautions import cautions  # that module builds on this one

        return cautions(self, unit)

    def verdict(self, unit: str = "kPa") -> list[str]:
        """The result in paragraphs, the answer first, with stresses in `unit`."""
        from studies.analyses.settle.verdict import verdict  # as above

        return verdict(self, unit)

    def _view(self) -> View:
        return View(f"Settlement of {self.ground.name}, m", self.to_frame(), self.warnings(), self.verdict())
