"""The settlement of layered ground under a load, with its uncertainty."""

import os
from collections.abc import Sequence
from numbers import Real

import numpy as np

from studies.analyses.settle.first_order import FirstOrder
from studies.analyses.settle.ground import Ground, require_length, require_number
from studies.analyses.settle.ground_file import read_ground
from studies.analyses.settle.limits import DIFFERENTIAL, SETTLEMENT, read_limits
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.sampling import RUNS, sample
from studies.analyses.settle.solving import require_start, solve
from studies.common.errors import InputError, at_place, require_choice, warnings_held
from uq.errors import announce, whole_number
from uq.sampling.workers import Progress
from uq.surrogates.fit import FEWEST_RUNS, MOST_RUNS

METHODS = ("fosm", "mc")
_COARSER = 2 / 3  # a mesh with half the lines has too few in a thin layer to say much
_MOST_PRESSURES, _MOST_SAMPLES = 100, 10**7


def settle(
    ground: Ground | str | os.PathLike[str],
    pressure: float | Sequence[float],
    *,
    method: str | Sequence[str] = "fosm",
    limit: str | Sequence[str] = (),
    spacing: float | None = None,
    samples: int | None = None,
    runs: int = RUNS,
    seed: int = 0,
    refine: float = 1.0,
    progress: Progress = None,
) -> Settlement:
    """Predict the final, drained settlement at the centre of a load on layered ground, with its scatter.

    Args:
        ground: A `Ground`, or the path of a ground file.
        pressure: The net pressure of the load in kPa, or several.
        method: `fosm`, `mc`, or a list of both. The ranking of the causes always comes from FOSM.
        limit: A limit whose probability is wanted, such as `settlement>25mm`. With a `spacing`, it may also be such as
            `differential>10mm`.
        spacing: The distance between the centres of two equal footings, in metres, for their differential settlement.
        samples: The number of Monte Carlo draws. By default 2,000 for a wide load, and 100,000 for a footing.
        runs: The number of finite-element runs for Monte Carlo on a footing. The draws are taken from a smooth surface
            (a surrogate) fitted to them.
        seed: The seed of the random numbers.
        refine: A factor, from 0.5 to 4, on the number of mesh lines in each direction and of load steps.
        progress: A function that is called with the number of draws done and their total.

    Returns:
        The settlements in metres, their scatter and its causes.
    """
    if not isinstance(ground, Ground):
        with warnings_held():
            ground = read_ground(ground)
    asked, methods = _pressures(pressure), tuple(dict.fromkeys([method] if isinstance(method, str) else method))
    for each in methods or ("",):
        require_choice("method", each, METHODS)
    limits = read_limits([limit] if isinstance(limit, str) else limit)
    _require_options(ground, limits, spacing, samples, runs, seed, refine)

    rising = sorted(set(asked) - {0.0})
    solution = solve(ground, rising, refine)
    require_start(ground, solution)
    first = FirstOrder.of(ground, solution)
    carried = [each for each in rising if each in solution.pressures]
    coarse, sampled = {}, None
    if carried:
        coarse = dict(zip(carried, solve(ground, carried, _COARSER * refine).at(carried)[0], strict=True))
        if "mc" in methods:
            sampled = sample(first, carried, limits.get(SETTLEMENT), samples, runs, seed, refine, progress)
    study = Settlement(ground, asked, methods, first, coarse, sampled, limits, spacing, seed, refine)
    announce(study.warnings())
    return study


def _pressures(given: float | Sequence[float]) -> tuple[float, ...]:
    pressures = [given] if isinstance(given, Real | str) else list(np.ravel(np.asarray(given, dtype=object)))
    for each in pressures:
        require_number("A pressure", each, "pressures in kPa of 0 or more. Unloading is not modelled", 0, 1e7)
    if not any(pressures) or len(pressures) > _MOST_PRESSURES:
        raise InputError(f"Give from 1 to {_MOST_PRESSURES} pressures, with one above 0, such as --pressure 25,50.")
    return tuple(dict.fromkeys(map(float, pressures)))


def _require_options(
    ground: Ground,
    limits: dict[str, float],
    spacing: float | None,
    samples: int | None,
    runs: int,
    seed: int,
    refine: float,
) -> None:
    require_number("refine", refine, "a factor from 0.5 to 4", 0.5, 4)
    with at_place("Sampling"):
        whole_number("seed", seed, 0)
        require_number("runs", whole_number("runs", runs, FEWEST_RUNS), "fewer: 30 to 60 are usual", 0, MOST_RUNS - 50)
        if samples is not None:
            require_number(
                "samples", whole_number("samples", samples, 2), f"{_MOST_SAMPLES:,} or fewer", 2, _MOST_SAMPLES
            )
    if spacing is not None:
        require_length("spacing", spacing)
        if ground.load.shape != "wide" and spacing < (
            width := min(filter(None, (ground.load.width, ground.load.length)))
        ):
            raise InputError(
                f"spacing is {spacing:g} m, so the footings would overlap. Give the distance between their centres, "
                f"{width:g} m or more."
            )
    elif DIFFERENTIAL in limits:
        raise InputError("A differential settlement needs the distance between the two footings. Add --spacing, in m.")
