"""Song's determination from a measured path: K0, then alpha or alpha*, and m_r or m_r*, for each cycle."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from models.classical.curves.k0_path import K0Path
from models.classical.determination import Coefficient, Determination
from models.classical.procedure import Procedure
from models.core.errors import ModelError
from models.laws.k0.mayne_kulhawy import song_planes
from models.paths.cycles import cycle_numbers, turning_rows

# Readings this near the K0 line, as a share of it, are taken as having joined it.
_ON_THE_LINE = 0.02
_CYCLES_FOR_A_TREND = 3
Cycle = dict[str, Any]


def _cycles(path: K0Path, k0: float) -> Iterator[Cycle]:
    vertical, horizontal, turns = path.vertical, path.horizontal, turning_rows(path.vertical)
    numbers, branches = cycle_numbers(vertical), list(pairwise(turns))
    for (top, bottom), (_, end) in zip(branches[1::2], [*branches[2::2], (0, 0)], strict=False):
        shift, down = horizontal[top] - k0 * vertical[top], slice(top, bottom + 1)
        virgin = numbers[bottom] == 1
        # From above the K0 line, Seed and Duncan shift the branch down onto it.
        ratios = (horizontal[down] - (0.0 if virgin else shift)) / vertical[down]
        ratios /= ratios[0]
        ocr = np.log(vertical[top] / vertical[down][ratios > 0])
        alpha = ocr @ np.log(ratios[ratios > 0]) / (ocr @ ocr) if ocr.any() else math.nan
        up = np.arange(bottom, end + 1)
        joined = np.flatnonzero(horizontal[up] <= (1 + _ON_THE_LINE) * k0 * vertical[up])
        up = up[: max(joined[0], 2) if len(joined) else None]
        slope = np.polyfit(vertical[up], horizontal[up], 1)[0] if len(up) > 1 and np.ptp(vertical[up]) else math.nan
        meets = k0 * (horizontal[bottom] - slope * vertical[bottom]) / (k0 - slope) if slope < k0 else math.nan
        yield {
            "test": path.name,
            "cycle": float(numbers[bottom]),
            "OCR": vertical[top] / vertical[bottom],
            "alpha": alpha if virgin else math.nan,
            "alpha*": math.nan if virgin else alpha,
            "m_r": slope if virgin else math.nan,
            "m_r*": math.nan if virgin else slope,
            "beta": (meets - horizontal[bottom]) / (k0 * vertical[top] - horizontal[bottom]) if virgin else math.nan,
        }


def _measure_cycles(steps: Determination, k0: float | None) -> tuple[float, list[Cycle]]:
    """K0, unless it is given, and each cycle's values. It records the regression and the table."""
    steps.use(paths := steps.curves.k0)
    if not paths:
        raise ModelError("it needs a test with horizontal and vertical stress")
    # Later loading past the greatest stress may still be on its way back to the line.
    first = [slice(turning_rows(path.vertical)[1] + 1) for path in paths]
    points = [(p.name, p.vertical[rows], p.horizontal[rows]) for p, rows in zip(paths, first, strict=True)]
    vertical, horizontal = (np.concatenate([each[axis] for each in points]) for axis in (1, 2))
    k0 = k0 or float(vertical @ horizontal / (vertical @ vertical))
    steps.show_line(("First loading", "vertical stress (kPa)", "horizontal stress (kPa)"), points, k0)
    cycles = [cycle for path in paths for cycle in _cycles(path, k0)]
    if cycles:
        steps.tables[f"Each cycle, with K0 = {k0:.3f}"] = cycles
    return k0, cycles


def _settle_mean(steps: Determination, cycles: list[Cycle], name: str, at_most: float = math.inf) -> None:
    if found := [cycle[name] for cycle in cycles if math.isfinite(cycle[name])]:
        steps.settle(name, min(float(np.mean(found)), at_most))
    else:
        steps.assume("no unload-reload cycle in the tests gives a value for it", name)


def _settle_trends(steps: Determination, cycles: list[Cycle]) -> None:
    """alpha and ln m_r as straight lines on the logarithm of the cycle's number."""
    for name, scale, intercept in (
        ("alpha", float, Coefficient("alpha")),
        ("m_r", np.log, Coefficient.logarithmic("m_r")),
    ):
        found = [(c["test"], c["cycle"], np.fmax(c[name], c[f"{name}*"])) for c in cycles]
        points = [(test, math.log(number), scale(value)) for test, number, value in found if value > 0]
        if len({x for _, x, _ in points}) >= _CYCLES_FOR_A_TREND:
            label = name if name == "alpha" else f"ln {name}"
            steps.regress((f"{name} over the cycles", "ln(cycle)", label), points, f"{name}_trend", intercept)
        else:
            _settle_mean(steps, cycles, name)


def determine_by_friction(steps: Determination) -> None:
    steps.settle("phi", math.degrees(math.asin(max(1 - _measure_cycles(steps, None)[0], -1))))


def determine_mayne_kulhawy(steps: Determination) -> None:
    k0, cycles = _measure_cycles(steps, steps.values.get("K0"))
    steps.settle("K0", k0)
    _settle_trends(steps, cycles)


def determine_seed_duncan(steps: Determination) -> None:
    k0, cycles = _measure_cycles(steps, steps.values.get("K0"))
    steps.settle("K0", k0)
    _settle_mean(steps, cycles, "alpha")
    _settle_mean(steps, cycles, "beta", at_most=0.999)  # a fitted value must lie inside its range


def determine_song(steps: Determination) -> None:
    start, slope, _ = song_planes()[0]
    steps.settle("Dr", (_measure_cycles(steps, None)[0] - start) / slope)


BY_FRICTION = Procedure(determine_by_friction)
MAYNE_KULHAWY = Procedure(determine_mayne_kulhawy)
SEED_DUNCAN = Procedure(determine_seed_duncan)
SONG = Procedure(determine_song)
