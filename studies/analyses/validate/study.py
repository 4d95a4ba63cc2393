"""How a soil's predictions, and their 90% band, stand against measured tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.core.quantities import is_stress, unit_of
from studies.common.errors import at_place
from studies.common.units import from_kpa, stress_unit
from studies.fitting.bands import DRAWS, Scatter, Trace, traces_of
from studies.fitting.programme import Measurements, usable_measurements
from studies.lab.record import LabTest
from studies.soils.soil import Soil
from uq.errors import announce, whole_number

_MANY_LOST = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    soil: Soil
    traces: tuple[Trace, ...]
    seed: int
    warnings: tuple[str, ...]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each test and output, over the readings up to the peak. Strains are fractions."""
        frame = pd.DataFrame(
            [
                {
                    "test": t.test,
                    "output": t.output,
                    **t.scores(),
                    "sigma3": t.experiment.sigma3,
                    "kind": t.experiment.kind,
                }
                for t in self.traces
            ]
        )
        stresses, columns = frame["output"].map(is_stress), ["rmse", "bias", "half_width"]
        frame.loc[stresses, columns] = from_kpa(frame.loc[stresses, columns], unit)
        return frame.assign(
            sigma3=from_kpa(frame["sigma3"], unit),
            unit=np.where(stresses, stress_unit(unit), frame["output"].map(unit_of)),
            fitted=frame["test"].isin(self.soil.fit.tests if self.soil.fit else ()),
        )

    def misfit(self) -> dict[str, float]:
        """The root mean square errors, in the terms of `FitRecord.misfit`."""
        squares = pd.Series(
            [(t.scores()["rmse"] / t.readings.scale) ** 2 for t in self.traces], [t.readings.kind for t in self.traces]
        )
        return np.sqrt(squares.dropna().groupby(level=0).mean()).to_dict()

    def __repr__(self) -> str:
        return f"Validation of {self.soil.name}\n{self.to_frame()}"


def validate(soil: Soil, tests: Sequence[LabTest], *, seed: int = 0) -> Validation:
    """The error of the curve with mean parameters, and the share of readings inside the 90% predictive band.

    The band is from draws of the parameters, each with the misfit of the soil's fit added, if it records one.
    """
    with at_place(soil.name):
        measured = usable_measurements(soil.model, tests)
        seed = whole_number("seed", seed, 0)
    validation = check_against(soil, measured, seed=seed)
    announce(validation.warnings)
    return validation


def check_against(soil: Soil, measured: Measurements, seed: int, scatter: Scatter | None = None) -> Validation:
    if scatter is None:
        table = soil.parameters.sample(DRAWS - 1, seed=seed)
        scatter = Scatter({name: np.append(soil.parameters.means[name], column) for name, column in table.items()})
    traces = [trace for experiment in measured.experiments for trace in traces_of(soil, experiment, scatter, seed)]
    warnings = [*map(str, soil.parameters.repairs), *measured.warnings, *_cautions(soil, traces)]
    return Validation(soil, tuple(traces), seed, tuple(warnings))


def _cautions(soil: Soil, traces: list[Trace]) -> list[str]:
    cautions = []
    if not (soil.fit and soil.fit.misfit):
        cautions.append("The soil records no misfit, so the band holds the scatter of its parameters alone.")
    if short := dict.fromkeys(trace.test for trace in traces if np.isnan(trace.predicted[: trace.scored]).any()):
        cautions.append(
            f"With mean parameters the model is inadmissible, or breaks down before the measured peak, in "
            f"{', '.join(short)}. The error is over the readings that it reaches."
        )
    if (lost := max(trace.lost for trace in traces)) > _MANY_LOST:
        cautions.append(f"Up to {lost:.0%} of the draws give no value. The bands are conditional on the others.")
    return cautions
