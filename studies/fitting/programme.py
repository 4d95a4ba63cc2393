"""Which laboratory tests a model can be held against, as curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import models
from models.classical.curves.compression import IsotropicCurve, OedometerCurve
from models.classical.curves.curve_set import Curve, CurveSet
from models.classical.curves.drained import DrainedCurve
from models.classical.curves.peaks import Peak
from models.classical.curves.undrained import UndrainedCurve
from studies.common.errors import InputError
from studies.fitting.experiment import Experiment, experiment_of
from studies.fitting.special_tests import k0_experiment, k0_path_of, peaks_experiment, peaks_of
from studies.lab.record import LabTest

# A first reading above this share of the peak is not the start of shear from an isotropic state.
_LOADED_AT_START = 0.25
# The total cell pressure was not constant if it drifts by this share of the effective one.
_CELL_DRIFT = 0.05
_MOST_UNLOADINGS = 10
Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Measurements:
    curves: CurveSet
    experiments: tuple[Experiment, ...]
    void_ratios: tuple[float, ...]
    """At the start of each test that gives one."""
    warnings: tuple[str, ...]
    """Among them, each test that was left out and why."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(experiment.name for experiment in self.experiments)

    @property
    def pressures(self) -> tuple[float, float]:
        """About the least and the greatest lateral stress tested."""
        cells = [curve.sigma3 for curve in self.curves.specimens]
        cells += [0.5 * stress for curve in self.curves.oedometer for stress in curve.vertical]
        cells = cells or [pressure for curve in self.curves.isotropic for pressure in curve.pressure]
        return min(cells), max(cells)


def usable_measurements(model: type[models.SoilModel], tests: Sequence[LabTest]) -> Measurements:
    experiments: dict[Curve, Experiment] = {}
    peaks: list[Peak] = []
    void_ratios, warnings = [], []
    for test in tests:
        column = {name: values.to_numpy(dtype=float) for name, values in test.readings.select_dtypes("number").items()}
        doubts = list(test.warnings)
        try:
            curve: Curve | None = None
            if model.can_follow("k0"):
                curve = k0_path_of(test)
                experiments[curve] = k0_experiment(curve)
            elif model.can_follow("peaks"):
                peaks += peaks_of(test, doubts)
            else:
                curve = _curve(test, column, doubts)
                experiments[curve] = experiment_of(model, curve)
        except models.ModelError as error:
            warnings.append(f"{test.name} is left out: {error}.")
            continue
        warnings += [f"{test.name}: {message}" for message in doubts]
        if (void_ratio := _filled(column.get("void_ratio"), 1)) is not None:
            start = (
                np.argmax(column["vertical_stress"] == curve.vertical[0]) if isinstance(curve, OedometerCurve) else 0
            )
            void_ratios.append(float(void_ratio[start]))
    if peaks:
        return Measurements(CurveSet.of(peaks), (peaks_experiment(peaks),), (), tuple(warnings))
    if not experiments:
        wanted = "There is no test that this model can use. `soiluq inspect` shows what a file holds."
        raise InputError("\n".join([wanted, *warnings]))
    curves = CurveSet.of(experiments)
    return Measurements(curves, tuple(experiments[c] for c in curves.every), tuple(void_ratios), tuple(warnings))


def _curve(test: LabTest, column: Columns, doubts: list[str]) -> Curve:
    if test.kind == "drained":
        return _drained(test, column, doubts)
    if test.kind == "undrained":
        return _undrained(test, column, doubts)
    if test.kind == "isotropic":
        return IsotropicCurve.from_readings(test.name, column["mean_stress"], column["volumetric_strain"])
    if test.kind in ("oedometer", "k0"):
        return _oedometer(test, column, doubts)
    raise models.ModelError(f"a test of kind {test.kind} holds no curve")


def _filled(values: np.ndarray | None, fewest: int = 3) -> np.ndarray | None:
    """Some gauges are logged less often than the load."""
    if values is None or len(logged := np.flatnonzero(~np.isnan(values))) < fewest:
        return None
    return np.interp(np.arange(len(values)), logged, values[logged])


def _drained(test: LabTest, column: Columns, doubts: list[str]) -> DrainedCurve:
    volumetric = _filled(column.get("volumetric_strain"))
    curve = DrainedCurve.from_readings(test.name, test.sigma3, column["axial_strain"], column["deviator"], volumetric)
    if curve.volumetric is None:
        doubts.append("it has no volume readings.")
    if not curve.failed:
        doubts.append("the deviator is still rising at its end, so its largest value understates the strength.")
    if curve.axial[0] == 0 and curve.deviator[0] > _LOADED_AT_START * curve.strength:
        doubts.append(
            f"it starts at {curve.deviator[0] / curve.strength:.0%} of its peak deviator, but the model starts from "
            "an isotropic state."
        )
    void_ratio = _filled(column.get("void_ratio"), 1)
    return curve if void_ratio is None else replace(curve, void_ratio=float(void_ratio[0]))


def _undrained(test: LabTest, column: Columns, doubts: list[str]) -> UndrainedCurve:
    pore, lateral = _filled(column.get("pore_pressure")), _filled(column.get("sigma3"))
    if lateral is not None:
        if pore is not None and np.abs(test.sigma3 - lateral - pore).max() > _CELL_DRIFT * test.sigma3:
            doubts.append("its total cell pressure varies, so its pore pressure is given for a constant one.")
            pore = None
        pore = test.sigma3 - lateral if pore is None else pore
    curve = UndrainedCurve.from_readings(test.name, test.sigma3, column["axial_strain"], column["deviator"], pore)
    if pore is None:
        doubts.append("it has no pore pressure readings.")
    if curve.initial_deviator:
        doubts.append(f"it is taken as consolidated under its first deviator, {curve.initial_deviator:.4g} kPa.")
    return curve


def _oedometer(test: LabTest, column: Columns, doubts: list[str]) -> OedometerCurve:
    axial, lateral = _filled(column.get("axial_strain")), _filled(column.get("horizontal_stress"))
    if axial is None and (void_ratio := _filled(column.get("void_ratio"))) is not None:
        axial = (void_ratio[0] - void_ratio) / (1 + void_ratio[0])
    if axial is None and lateral is None:
        raise models.ModelError("it has under 3 readings of strain or void ratio")
    curve = OedometerCurve.from_readings(test.name, column["vertical_stress"], axial, lateral)
    if len(curve.turns) > 2 * _MOST_UNLOADINGS:
        raise models.ModelError(f"it is unloaded over {_MOST_UNLOADINGS} times. Give its first cycles alone")
    if curve.skipped:
        doubts.append(
            f"it is taken as normally consolidated from {curve.vertical[0]:.4g} kPa. Of its readings, "
            f"{curve.skipped} before that or at too low a stress are not used."
        )
    return curve
