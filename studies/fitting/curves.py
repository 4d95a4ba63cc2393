"""A laboratory test's readings as a curve: gaps are filled, and loops set apart from first loading."""

from dataclasses import replace

import numpy as np
import pandas as pd

import models
from models.classical.curves.compression import IsotropicCurve, OedometerCurve
from models.classical.curves.curve_set import Curve
from models.classical.curves.drained import DrainedCurve
from models.classical.curves.undrained import UndrainedCurve
from studies.lab.record import LabTest

# A first reading above this share of the peak is not the start of shear from an isotropic state.
_LOADED_AT_START = 0.25

# The total cell pressure was not constant if it drifts by this share of the effective one.
_CELL_DRIFT = 0.05

_MOST_UNLOADINGS = 10

Columns = dict[str, np.ndarray]


def curve_of(model: type[models.SoilModel], test: LabTest, column: Columns, doubts: list[str]) -> Curve:
    if test.kind == "drained":
        return _drained(test, column, doubts)
    if test.kind == "undrained":
        return _undrained(test, column, doubts)
    if test.kind == "isotropic":
        return IsotropicCurve.from_readings(
            test.name,
            column["mean_stress"],
            column["volumetric_strain"],
            _void_ratios(test, column, "volumetric_strain"),
        )
    if test.kind in ("oedometer", "k0"):
        return _oedometer(model, test, column, doubts)
    raise models.ModelError(f"a test of kind {test.kind} holds no curve to fit")


def filled(values: np.ndarray | None, fewest: int = 3) -> np.ndarray | None:
    """The values with their gaps interpolated, since some gauges are logged less often than the load.

    It is None if there are under `fewest` readings.
    """
    if values is None or len(logged := np.flatnonzero(~np.isnan(values))) < fewest:
        return None
    return np.interp(np.arange(len(values)), logged, values[logged])


def first_void_ratio(test: LabTest) -> float:
    """The void ratio at the start. A `LabTest` built in a script may have it only in the column of readings."""
    known = test.readings.get("void_ratio", pd.Series()).dropna()
    return float(known.iloc[0]) if np.isnan(test.void_ratio) and len(known) else test.void_ratio


def _void_ratios(test: LabTest, column: Columns, strain: str) -> np.ndarray | None:
    """The void ratio at each reading, from its own column or else from the strain."""
    if (logged := filled(column.get("void_ratio"))) is not None:
        return logged
    start, change = first_void_ratio(test), filled(column.get(strain))
    return None if np.isnan(start) or change is None else start - (1 + start) * change


def _drained(test: LabTest, column: Columns, doubts: list[str]) -> DrainedCurve:
    volumetric = filled(column.get("volumetric_strain"))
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
    return replace(curve, void_ratio=first_void_ratio(test))


def _undrained(test: LabTest, column: Columns, doubts: list[str]) -> UndrainedCurve:
    pore, lateral = filled(column.get("pore_pressure")), filled(column.get("sigma3"))
    if lateral is not None:
        if pore is not None and np.abs(test.sigma3 - lateral - pore).max() > _CELL_DRIFT * test.sigma3:
            doubts.append(
                "its total cell pressure varies, so the excess pore pressure is recalculated, from the effective cell "
                "pressure, as it would be under a constant total cell pressure."
            )
            pore = None
        pore = test.sigma3 - lateral if pore is None else pore
    curve = UndrainedCurve.from_readings(test.name, test.sigma3, column["axial_strain"], column["deviator"], pore)
    if pore is None:
        doubts.append("it has no pore pressure readings.")
    if curve.initial_deviator:
        doubts.append(
            f"it is taken as anisotropically consolidated under its first deviator, {curve.initial_deviator:.4g} kPa."
        )
    return replace(curve, void_ratio=first_void_ratio(test))


def _oedometer(model: type[models.SoilModel], test: LabTest, column: Columns, doubts: list[str]) -> OedometerCurve:
    axial, lateral = filled(column.get("axial_strain")), filled(column.get("horizontal_stress"))
    if axial is None and (void_ratio := filled(column.get("void_ratio"))) is not None:
        axial = (void_ratio[0] - void_ratio) / (1 + void_ratio[0])
    if axial is None and lateral is None:
        raise models.ModelError("it has fewer than 3 readings of strain or void ratio")
    curve = OedometerCurve.from_readings(
        test.name,
        column["vertical_stress"],
        axial,
        lateral,
        _void_ratios(test, column, "axial_strain"),
        model.follows_void_ratio,
    )
    if model.ratchets and curve.turns:
        curve = curve.before_unloading()
        doubts.append(
            f"its first loading alone is used, because {model.name} accumulates too much strain in cycles of "
            "unloading and reloading."
        )
    if len(curve.turns) > 2 * _MOST_UNLOADINGS:
        raise models.ModelError(
            f"it is unloaded over {_MOST_UNLOADINGS} times, which is too many to fit. Cut the file down to its first "
            "cycles"
        )
    if curve.skipped and not (model.follows_void_ratio and curve.void_ratio > 0):
        doubts.append(
            f"it is taken as normally consolidated from {curve.vertical[0]:.4g} kPa. Of its readings, {curve.skipped} "
            "are not used, because they come before that point or are at too low a stress."
        )
    return curve
