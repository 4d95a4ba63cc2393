"""The laboratory tests that a model can be fitted to or checked against, each as an `Experiment`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

import models
from models.classical.curves.compression import OedometerCurve
from models.classical.curves.curve_set import Curve, CurveSet
from models.classical.curves.peaks import Peak
from studies.common.errors import InputError
from studies.fitting.curves import curve_of, filled, first_void_ratio
from studies.fitting.experiment import Experiment, experiment_of
from studies.fitting.special_tests import k0_experiment, k0_path_of, peaks_experiment, peaks_of
from studies.lab.record import SHEARED, LabTest


@dataclass(frozen=True)
class Programme:
    curves: CurveSet
    """The same tests, as the classical regressions take them."""
    experiments: tuple[Experiment, ...]
    void_ratios: tuple[float, ...]
    """The void ratio at the start of each test that gives one."""
    warnings: tuple[str, ...]
    """The warnings about the tests, including the name of each test that was left out and the reason."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(experiment.name for experiment in self.experiments)

    def without(self, names: Collection[str]) -> "Programme":
        return replace(
            self,
            curves=CurveSet.of(curve for curve in self.curves.every if curve.name not in names),
            experiments=tuple(each for each in self.experiments if each.name not in names),
        )

    @property
    def pressures(self) -> tuple[float, float]:
        """About the least and the greatest lateral stress tested."""
        cells = [curve.sigma3 for curve in self.curves.specimens]
        cells += [0.5 * stress for curve in self.curves.oedometer for stress in curve.vertical]
        cells = cells or [pressure for curve in self.curves.isotropic for pressure in curve.pressure]
        return min(cells), max(cells)

    @property
    def starts(self) -> np.ndarray:
        """A row for each test whose void ratio the model follows: its axial and lateral stress, and that ratio."""
        return np.reshape([each.start for each in self.experiments if each.start], (-1, 3))


def programme_of(model: type[models.SoilModel], tests: Sequence[LabTest]) -> Programme:
    experiments: dict[Curve, Experiment] = {}
    peaks: list[Peak] = []
    void_ratios = []
    tests, warnings = _in_one_kind_of_stress(tests) if model.takes_failure_points else (tests, [])
    for test in tests:
        column = {name: values.to_numpy(dtype=float) for name, values in test.readings.select_dtypes("number").items()}
        doubts = list(test.warnings)
        try:
            curve: Curve | None = None
            if model.can_follow("k0"):
                curve = k0_path_of(test)
                experiments[curve] = k0_experiment(curve)
            elif model.can_follow("peaks") or (model.takes_failure_points and test.kind == "summary"):
                peaks += peaks_of(test, doubts)
            else:
                curve = curve_of(model, test, column, doubts)
                experiments[curve] = experiment_of(model, curve)
        except models.ModelError as error:
            warnings.append(f"{test.name} is left out: {error}.")
            continue
        warnings += [f"{test.name}: {message}" for message in doubts]
        if isinstance(curve, OedometerCurve) and (voids := filled(column.get("void_ratio"), 1)) is not None:
            void_ratios.append(float(voids[np.argmax(column["vertical_stress"] == curve.vertical[0])]))
        elif not np.isnan(start := first_void_ratio(test)):
            void_ratios.append(start)
    if not (experiments or peaks):
        wanted = "There is no test that this model can use. `soiluq inspect` shows what a file holds."
        raise InputError("\n".join([wanted, *warnings]))
    warnings += _without_void_ratios(model, experiments.values())
    ordered = [experiments[curve] for curve in CurveSet.of(experiments).every]
    ordered += [peaks_experiment(peaks)] if peaks else []
    return Programme(CurveSet.of([*experiments, *peaks]), tuple(ordered), tuple(void_ratios), tuple(warnings))


def _in_one_kind_of_stress(tests: Sequence[LabTest]) -> tuple[Sequence[LabTest], list[str]]:
    """Failure points in total stress and in effective stress lie on different envelopes."""
    total, others = [test.name for test in tests if test.in_total_stress], [t for t in tests if not t.in_total_stress]
    if not total:
        return tests, []
    if any(test.kind in ("summary", *SHEARED) for test in others):
        return others, [
            "These tests are left out, because their stresses are total and those of the other tests are effective: "
            f"{', '.join(total)}."
        ]
    return tests, [
        "The failure points are in total stress, so c and phi describe the undrained strength. They are not effective "
        "stress parameters: use them only in an analysis in total stress."
    ]


def _without_void_ratios(model: type[models.SoilModel], experiments: Iterable[Experiment]) -> list[str]:
    """For tests with no void ratio: a warning if the model can do without one, and otherwise an error."""
    lacking = [each.name for each in experiments if np.isnan(each.void_ratio)]
    if not (model.follows_void_ratio and lacking):
        return []
    names = ", ".join(lacking)
    how = f"--void-ratio, either as one value for each test in order (0.71,0.68) or by name ('{lacking[0]}=0.71')"
    if model.void_ratio_follows_from_ocr:
        return [
            f"There is no void ratio for {names}, so each starts at the soil's OCR, which is 1 (normally "
            "consolidated) unless you set it with --fix or fit it with --free. If the void ratios are known, give "
            f"them with {how}."
        ]
    raise InputError(
        f"{model.name} needs each specimen's void ratio at the start, and there is none for {names}. Give them with "
        f"{how}, or leave those tests out with --exclude."
    )
