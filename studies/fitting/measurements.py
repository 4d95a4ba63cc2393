"""Which laboratory tests a model can be held against, as curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import models
from models.classical.curves import DrainedCurve, IsotropicCurve
from studies.errors import InputError
from studies.lab.record import LabTest

# A first reading above this share of the peak is not the start of shear from an isotropic state.
_LOADED_AT_START = 0.25


@dataclass(frozen=True)
class Measurements:
    drained: tuple[DrainedCurve, ...]
    isotropic: tuple[IsotropicCurve, ...]
    warnings: tuple[str, ...]
    """Among them, each test that was left out and why."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(curve.name for curves in (self.drained, self.isotropic) for curve in curves)


def usable_measurements(model: type[models.SoilModel], tests: Sequence[LabTest]) -> Measurements:
    drained, isotropic, warnings = [], [], []
    for test in tests:
        column = {name: values.to_numpy(dtype=float) for name, values in test.readings.select_dtypes("number").items()}
        try:
            if test.kind == "drained":
                drained.append(_drained(test, column))
                warnings += [f"{test.name}: {message}" for message in (*test.warnings, *_doubts(drained[-1]))]
            elif test.kind == "isotropic" and issubclass(model, models.WorkHardeningModel):
                isotropic.append(
                    IsotropicCurve.from_readings(test.name, column["mean_stress"], column["volumetric_strain"])
                )
                warnings += [f"{test.name}: {message}" for message in test.warnings]
            else:
                raise models.ModelError(f"{model.name} cannot be held against a test of kind {test.kind}")
        except models.ModelError as error:
            warnings.append(f"{test.name} is left out: {error}.")
    return Measurements(tuple(drained), tuple(isotropic), tuple(warnings))


def require_some(measured: Measurements, found: object, wanted: str) -> None:
    if not found:
        lines = [f"There is no {wanted}. Add one; `soiluq inspect` shows what each file holds.", *measured.warnings]
        raise InputError("\n".join(lines))


def _drained(test: LabTest, column: dict[str, np.ndarray]) -> DrainedCurve:
    volumetric = column.get("volumetric_strain")
    if volumetric is not None and np.isnan(volumetric).any():
        # Volume is often logged less often than load.
        logged = np.flatnonzero(~np.isnan(volumetric))
        volumetric = np.interp(np.arange(len(volumetric)), logged, volumetric[logged]) if len(logged) > 2 else None
    return DrainedCurve.from_readings(test.name, test.sigma3, column["axial_strain"], column["deviator"], volumetric)


def _doubts(curve: DrainedCurve) -> list[str]:
    doubts = []
    if curve.volumetric is None:
        doubts.append("it has no volume readings.")
    if not curve.failed:
        doubts.append("the deviator is still rising at its end, so its largest value understates the strength.")
    if curve.axial[0] == 0 and curve.deviator[0] > _LOADED_AT_START * curve.strength:
        doubts.append(
            f"it starts at {curve.deviator[0] / curve.strength:.0%} of its peak deviator, but the model starts from "
            "an isotropic state."
        )
    return doubts


def rows_near(values: np.ndarray, count: int) -> np.ndarray:
    """`count` rows of ascending values: the nearest to a fixed grid that is closer at the start.

    The grid does not depend on the density of the logging. Sparse readings are repeated, never interpolated.
    """
    grid = values[0] + (values[-1] - values[0]) * (np.arange(1, count + 1) / count) ** 1.5
    return np.interp(grid, values, np.arange(len(values))).round().astype(int).clip(1, len(values) - 1)
