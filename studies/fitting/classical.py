"""The classical fit: the regressions of each model's papers, repeated on sets of tests to give the scatter."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import jax.numpy as jnp
import numpy as np

import models
from models.classical.curves.curve_set import CompressionCurve, Curve, CurveSet, ShearCurve
from models.classical.determination import Determination, pressure_groups
from studies.fitting.outcome import Outcome, Task
from studies.soils.ranges import prior, ranges_of
from uq.distributions.ranges import Coordinates

_RESAMPLES = 200
_MOST_COMBINATIONS = 2000
_FEWEST_FOR_SCATTER = 3
_NUDGE = 0.25  # prior sds


def fit_classical(task: Task) -> Outcome:
    whole = task.determine(task.programme.curves, task.fixed)
    measured, model = whole.curves, task.model
    _require_admissible(model, whole.values, measured)
    fixed = dict(task.fixed) | {name: whole.values[name] for name in whole.held}
    names = tuple(name for name in model.parameters() if name in whole.values and name not in fixed)
    if not names:
        raise models.ModelError(
            "every parameter is fixed, so there is nothing to fit. Use `soiluq validate` to check the fixed values "
            "against the tests"
        )
    coordinates = Coordinates(ranges_of(model), names, fixed)
    # A parameter that is assumed as a multiple of another is not fixed, so that it follows that one from set to set.
    given = fixed | {name: whole.values[name] for name in whole.assumed if name not in model.ratios()}

    rng, notes = np.random.default_rng(task.seed), []
    warnings: list[str] = []
    if unused := [curve.name for curve in task.programme.curves.every if curve not in measured.every]:
        warnings.append(
            f"The classical determination makes no use of {', '.join(unused)}. A least-squares fit (--method "
            "least-squares) would use those readings."
        )
    groups = [] if measured.peaks else pressure_groups(measured.shear)
    # For a model that uses the void ratio, tests at one pressure differ in density, so they are not replicates.
    replicated = (
        not model.needs_void_ratio and len(groups) > 1 and 2 * sum(len(group) > 1 for group in groups) > len(groups)
    )
    if replicated:
        sets = _combinations(groups, measured.compression, rng)
    else:
        sets = _resamples(measured, rng) if len(measured.specimens) >= _FEWEST_FOR_SCATTER else []
    table = _determine_all(task, sets, given, coordinates, warnings)

    centre = np.array([whole.values[name] for name in names])
    if replicated and len(table) > 1 and np.isfinite(coordinates.to_free(table.mean(axis=0))).all():
        centre = table.mean(axis=0)
    chain = coordinates.linearised(coordinates.to_free(centre))[1]
    if len(table) < 2:
        root = chain * np.array([prior(model, name)[1] for name in names])
        warnings.append(
            f"The classical method cannot determine the scatter from {len(measured.specimens)} specimens. The "
            "standard deviations written are those of the priors (the usual range of each parameter), and say only "
            "that the scatter is unknown. Add tests, or fit by least squares."
        )
    else:
        # Resamples of a few tests scatter widely, so their covariance is taken in the unbounded (free) coordinates.
        root = _sample_root(table) if replicated else chain @ _sample_root(coordinates.to_free(table.T).T)
        root = np.hstack([root, chain @ _effect_of_assumptions(task, whole, given, coordinates)])
        notes.append(_method_note(replicated, len(table), len(measured.every)))
        warnings += _limits(measured, len(names) - len(whole.assumed), len(groups) if replicated else 1)

    basis = {name: f"assumed: {why}" for name, why in whole.assumed.items()}
    return Outcome(
        values=fixed | dict(zip(names, centre.tolist(), strict=True)),
        scattered=names,
        root=root,
        basis=basis | {name: f"held at 0: {why}" for name, why in whole.held.items()},
        assumed=tuple(name for name in names if name in whole.assumed),
        classical=whole,
        notes=notes,
        warnings=warnings,
        sets=len(table),
        used=() if measured.peaks else tuple(curve.name for curve in measured.every),
    )


def _require_admissible(model: type[models.SoilModel], values: dict[str, float], measured: CurveSet) -> None:
    if refusal := model.refusal(values):
        raise models.ModelError(f"with the values given to --fix, {refusal}")
    conditions = model.from_values(values).conditions(jnp.array([curve.sigma3 for curve in measured.specimens]))
    if broken := [condition for condition, holds in conditions.items() if not holds.all()]:
        raise models.ModelError(
            f"the regressions give parameters that break {' and '.join(broken)} at a pressure tested. Fit by least "
            "squares, which keeps the parameters admissible, or set one of those parameters with --fix"
        )


def _combinations(
    groups: list[list[ShearCurve]], compression: Sequence[CompressionCurve], rng: np.random.Generator
) -> list[CurveSet]:
    """Jeong's sets: one test from each cell pressure, and one compression test."""
    choices: list[Sequence[Curve]] = [*groups, compression] if compression else [*groups]
    sizes = list(map(len, choices))
    if math.prod(sizes) <= _MOST_COMBINATIONS:
        picks = list(product(*map(range, sizes)))
    else:
        picks = [tuple(row) for row in rng.integers(sizes, size=(_MOST_COMBINATIONS, len(sizes))).tolist()]
    return [CurveSet.of(group[index] for group, index in zip(choices, pick, strict=True)) for pick in picks]


def _resamples(curves: CurveSet, rng: np.random.Generator) -> list[CurveSet]:
    """Bootstrap sets of whole tests, drawn with replacement. Each set must span two pressures if the tests do."""
    shear, sets = curves.specimens, list[CurveSet]()
    needed = min(len(pressure_groups(shear)), 2)
    while len(sets) < _RESAMPLES:
        chosen = [shear[index] for index in rng.integers(len(shear), size=len(shear))]
        if len(pressure_groups(chosen)) >= needed:
            others = [kind[rng.integers(len(kind))] for kind in (curves.isotropic, curves.oedometer) for _ in kind]
            sets.append(CurveSet.of([*chosen, *others]))
    return sets


def _determine_all(
    task: Task, sets: list[CurveSet], given: dict[str, float], coordinates: Coordinates, warnings: list[str]
) -> np.ndarray:
    """A (set, parameter) table of values. Sets that do not give every parameter a value in its range are dropped."""
    rows, reasons = [], []
    for index, tests in enumerate(sets):
        task.progress(f"determining set {index + 1} of {len(sets)}")
        try:
            steps = task.determine(tests, given)
        except models.ModelError as error:
            reasons.append(str(error).split(". ")[0])
            continue
        lacking = [f"for {name}, {why}" for name, why in steps.assumed.items() if name not in task.model.ratios()]
        reasons += lacking[:1]
        if not lacking:
            rows.append([steps.values.get(name, np.nan) for name in coordinates.names])
    table = np.array(rows).reshape(len(rows), len(coordinates.names))
    table = table[np.isfinite(coordinates.to_free(table.T)).all(axis=0)]
    if lost := len(sets) - len(table):
        example = f" (in one, {reasons[0]})" if reasons else ""
        warnings.append(
            f"{lost} of {len(sets)} sets of tests do not give admissible parameters{example}. The statistics come "
            "from the remaining sets alone, and so understate the scatter."
        )
    return table


def _sample_root(table: np.ndarray) -> np.ndarray:
    offsets = table - table[0]  # so that a constant column has no scatter at all
    return (offsets - offsets.mean(axis=0)).T / math.sqrt(len(table) - 1)


def _effect_of_assumptions(
    task: Task, whole: Determination, given: dict[str, float], coordinates: Coordinates
) -> np.ndarray:
    """A column for each assumed parameter: how all free coordinates move with one sd of its prior."""
    names, ranges = coordinates.names, coordinates.ranges
    origin = coordinates.to_free([whole.values[name] for name in names])
    columns = np.zeros((len(names), len(whole.assumed)))
    for column, name in zip(columns.T, whole.assumed, strict=True):
        index, sd = names.index(name), prior(task.model, name)[1]
        nudged = float(ranges.from_free(name, origin[index] + _NUDGE * sd, whole.values))
        with suppress(models.ModelError):
            values = task.determine(whole.curves, given | {name: nudged}).values
            column[:] = np.nan_to_num(coordinates.to_free([values[each] for each in names]) - origin) / _NUDGE
        column[index] = sd
    return columns


def _method_note(replicated: bool, sets: int, tests: int) -> str:
    if replicated:
        return (
            f"The statistics are those of {sets} sets, each with one test from every cell pressure (Jeong's method). "
            f"The sets share their {tests} tests, so they are not {sets} independent samples. Each standard deviation "
            "is the scatter of the value determined from one such set."
        )
    return (
        f"The means are from all {tests} tests, and the scatter from {sets} resamples of whole tests: the parameters "
        "are determined again on sets of tests picked at random, with replacement."
    )


def _limits(measured: CurveSet, determined: int, groups: int) -> list[str]:
    limits, directions = [], len(measured.specimens) - groups + max(len(measured.compression) - 1, 0)
    if directions < determined:
        limits.append(
            f"{len(measured.every)} tests cannot determine the scatter of {determined} parameters: they show only "
            f"about {directions} independent ways in which the parameters vary. Each standard deviation is therefore "
            "rough, and the correlations come out too strong. More tests would improve both."
        )
    if len(measured.compression) == 1:
        kind = measured.compression[0].kind
        limits.append(
            f"One {kind} test cannot show the scatter between specimens. The standard deviations of the parameters "
            "determined from it are therefore too small. Add a second such test."
        )
    return limits
