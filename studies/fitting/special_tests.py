"""Tests as the models that have no stress-strain law take them: failure points, and paths of horizontal stress."""

from collections.abc import Sequence

import numpy as np

import models
from models.classical.curves.k0_path import K0Path
from models.classical.curves.peaks import Peak, friction_angle
from models.paths.cycles import cycle_numbers
from studies.fitting import responses
from studies.fitting.curves import first_void_ratio
from studies.fitting.experiment import Experiment, Gauge
from studies.fitting.responses import Simulation
from studies.lab.record import LabTest


def peaks_of(test: LabTest, doubts: list[str]) -> list[Peak]:
    readings = test.readings.reindex(columns=["sigma3", "deviator", "void_ratio"]).astype(float)
    if test.kind == "drained" and test.peak_deviator > 0:
        return [Peak(test.name, test.sigma3, test.peak_deviator, first_void_ratio(test))]
    if test.kind != "summary":
        raise models.ModelError("it is neither a drained compression test nor a table of failure points")
    usable = readings.reset_index(drop=True).query("sigma3 > 0 and deviator > 0")
    if usable.empty:
        raise models.ModelError("it has no row with a cell pressure and a deviator above zero")
    if lost := len(readings) - len(usable):
        doubts.append(f"{lost} of its rows lack a cell pressure or a deviator above zero, and are not used.")
    doubts.append("its rows are taken as the peaks of drained triaxial compression tests.")
    return [Peak(f"{test.name} #{row + 1}", *values) for row, *values in usable.itertuples()]


def peaks_experiment(peaks: Sequence[Peak]) -> Experiment:
    """One experiment that holds all the failure points, in order of pressure."""
    peaks = sorted(peaks, key=lambda peak: peak.sigma3)
    cells, void_ratios = (np.array([getattr(peak, name) for peak in peaks]) for name in ("sigma3", "void_ratio"))
    angles = np.array([friction_angle(peak.sigma3, peak.strength) for peak in peaks])
    return Experiment(
        f"{len(peaks)} failure points",
        "summary",
        "sigma3",
        cells,
        np.arange(len(peaks)),
        {"peak_angle": Gauge(angles, "peak_angle", 1.0)},
        len(peaks) - 1,
        lambda rows: Simulation(responses.peaks, (cells[rows], void_ratios[rows])),
        is_cheap=True,
        independent=True,
    )


def k0_path_of(test: LabTest) -> K0Path:
    if test.kind != "k0":
        raise models.ModelError("it gives no horizontal stress")
    return K0Path.from_readings(test.name, *test.readings[["vertical_stress", "horizontal_stress"]].to_numpy(float).T)


def k0_experiment(path: K0Path) -> Experiment:
    vertical, cycles = path.vertical, cycle_numbers(path.vertical)
    return Experiment(
        path.name,
        "k0",
        "vertical_stress",
        vertical,
        np.append(0.0, np.cumsum(np.maximum(np.abs(np.diff(vertical)), 1e-9))),
        {"lateral_stress": Gauge(path.horizontal, "lateral_stress", vertical.max())},
        len(vertical) - 1,
        lambda rows: Simulation(responses.at_rest, (vertical, cycles, rows)),
        is_cheap=True,
    )
