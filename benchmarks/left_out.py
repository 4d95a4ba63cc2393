"""Each measured test against the band of a new specimen from the rest of its group, as in docs/evidence/measured.md.

The usual sizes and the allowances are learnt again for each soil without it. Those from all soils are printed first.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

import models
import studies
from benchmarks import error_sizes
from benchmarks.error_sizes import CLAY_MODELS, MODELS, Evidence, Trial, but, interval_score, quick_fit
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import Groups, drained_groups, other_paths, soil_of, undrained_groups
from studies.analyses.predict.tables import band_of
from studies.fitting.bands import Band
from studies.fitting.errors.usual import LEARNT
from studies.fitting.programme import programme_of

DRAWS, POINTS = 4096, 40
SYMBOLS = {"deviator": "q", "volumetric_strain": "ev", "pore_pressure": "u", "axial_strain": "e1"}
# The interval scores of q and ev on the same tests when least squares had its own error model, and `predict` one scope.
BEFORE = {
    "lade-single": {"predict": (80.7, 3.02), "validate": (62.3, 2.85)},
    "lade-double": {"predict": (85.8, 5.87), "validate": (79.7, 5.80)},
    "duncan-chang": {"predict": (75.7, 9.14), "validate": (74.0, 4.63)},
}


class Case(NamedTuple):
    group: str
    soil: studies.Soil
    test: studies.LabTest


def cases(names: tuple[str, ...], groups: Groups, learnt: dict) -> Iterator[Case]:
    for model, (group, tests) in product(names, groups.items()):
        for test in tests:
            with patch.dict(LEARNT, learnt[soil_of(group)]):
                try:
                    yield Case(group, quick_fit(model, [other for other in tests if other is not test])[1], test)
                except models.ModelError as error:
                    print(f"{model} is refused without {test.name}: {error}")


def scores(symbol: str, band: Band, low: np.ndarray, high: np.ndarray, rows: slice) -> dict[str, float]:
    """In percent of the band's scale, which for volume gives points."""
    measured, low, high = (each[rows] for each in (band.measured, low, high))
    in_percent = 100 / band.readings.scale
    return {
        f"{symbol} held": 100 * np.mean((low <= measured) & (measured <= high)),
        f"{symbol} +-": in_percent * np.nanmean(high - low) / 2,
        f"{symbol} score": in_percent * np.nanmean(interval_score(measured, low, high)),
    }


def scored(case: Case) -> dict[str, object]:
    row: dict[str, object] = {"model": case.soil.model.name, "group": case.group, "soil": soil_of(case.group)}
    bands = studies.validate(case.soil, [case.test]).bands
    for band in bands:
        symbol, end = SYMBOLS.get(band.output, band.output), np.sum(band.at < error_sizes.FURTHEST_STRAIN)
        row[f"{symbol} error"] = 100 * band.scores()["rmse"] / band.readings.scale
        row |= scores(symbol, band, band.low, band.high, slice(band.scored))
        if band.experiment.control == "axial_strain" and end > band.scored:
            row |= scores(f"{symbol} after", band, band.low, band.high, slice(band.scored, end))
    return row | (predicted(case, bands) if case.test.kind == "drained" else {})


def predicted(case: Case, bands: tuple[Band, ...]) -> dict[str, float]:
    """By `predict` itself, in place of `validate`."""
    (curve,), soil, row = programme_of(case.soil.model, [case.test]).curves.drained, case.soil, {}
    strains = np.unique(curve.axial[np.linspace(0, curve.peak, POINTS).round().astype(int)])
    for method in ("fosm", "mc"):
        test = models.DrainedTriaxial(curve.sigma3, strain=strains)
        frame = studies.predict(soil, test, method, scope="specimen", samples=DRAWS).to_frame()
        for band in bands:
            symbol, (low, _, high) = SYMBOLS[band.output], band_of(frame[frame["output"] == band.output])
            ends = (np.interp(band.at, strains, end) for end in (low, high))
            row |= scores(f"{method} {symbol}", band, *ends, slice(band.scored))
    test = models.DrainedTriaxial(curve.sigma3, deviator=[curve.strength / 2])
    half = studies.predict(soil, test, "mc", scope="specimen", samples=DRAWS).to_frame().iloc[0]
    row["half held"] = 100.0 * (half["q05"] <= curve.strain_at(0.5) <= half["q95"])
    test = models.DrainedTriaxial(curve.sigma3, deviator=[curve.strength])
    weaker = studies.reliability(soil, test, methods="mc", scope="specimen", samples=DRAWS).to_frame()["probability"][0]
    return row | {"peaks out": 100.0 * (not 0.01 <= weaker <= 0.99)}


def show(frame: pd.DataFrame, by: list[str], columns: list[str]) -> None:
    grouped = frame.groupby(by, sort=False)
    print(f"\n| {' | '.join([*by, 'tests', *columns])} |")
    for (key, row), count in zip(grouped[columns].mean().iterrows(), grouped.size(), strict=True):
        cells = [
            f"{v:.2f}" if "ev" in c and "held" not in c else f"{v:.{int('held' not in c)}f}" for c, v in row.items()
        ]
        print(f"| {' | '.join([*np.atleast_1d(key), str(count), *cells])} |")


def learn(folder: Path) -> tuple[dict, list[Case], list[Case]]:
    """The figures without each soil, and under None from all; the tests left out; and the tests on other paths."""
    drained, undrained, evidence, across = drained_groups(folder), undrained_groups(folder), [], []
    for model, (group, tests) in product(MODELS, drained.items()):
        with suppress(models.ModelError):
            mode, soil = quick_fit(model, tests)
            evidence.append(Evidence.of(group, mode))
            across += [Case(group, soil, test) for test in other_paths(folder).get(group, [])]
    learnt = {soil: error_sizes.usual_sizes(but(soil, evidence)) for soil in (None, *map(soil_of, drained | undrained))}
    left_out = [*cases(MODELS, drained, learnt), *cases(CLAY_MODELS, undrained, learnt)]
    trials = {
        ("unseen", "by pressure"): [Trial.of(*case) for case in left_out if case.test.kind == "drained"],
        ("beyond",): [Trial.of(*case, after_the_peak=True) for case in left_out],
    }
    for soil, figures in learnt.items():
        figures |= error_sizes.allowances({names: but(soil, own) for names, own in trials.items()})
        for name, is_undrained in (("stiffness in compression", False), ("strength undrained", True)):
            own = [case for case in across if (case.test.kind == "undrained") == is_undrained]
            own = but(soil, own) or own  # only one soil has undrained tests beside its drained ones
            logs = np.ma.masked_invalid([error_sizes.missed_by_factor(case.soil, case.test) for case in own])
            figures[name] = float(np.ma.average(logs**2, weights=error_sizes.weights_of(c.group for c in own)) ** 0.5)
    return learnt, left_out, across


def run() -> list[Figure]:
    if not (folder := os.environ.get("SOILUQ_LAB_DATA")):
        print("Bands on measured tests: skipped, because SOILUQ_LAB_DATA names no folder.")
        return []
    learnt, left_out, across = learn(Path(folder))
    print({name: float(f"{learnt[None][name]:.2g}") for name in LEARNT}, flush=True)

    def table(chosen: list[Case]) -> pd.DataFrame:
        rows = []
        for case in chosen:
            with patch.dict(LEARNT, learnt[soil_of(case.group)]):
                rows.append(scored(case) | {"kind": case.test.kind})
        return pd.DataFrame(rows)

    every = table(left_out)
    drained, bands = (
        every[every["kind"] == "drained"],
        [f"mc {s} {c}" for s in ("q", "ev") for c in ("+-", "held", "score")],
    )
    show(drained, ["model"], [*bands, "half held", "peaks out"])
    show(
        drained, ["model"], [f"{m}{s} {c}" for m in ("", "fosm ") for s in ("q", "ev") for c in ("+-", "held", "score")]
    )
    show(drained, ["model"], ["q after held", "ev after held"])
    by_soil = drained.assign(set=drained["group"].where(drained["soil"] != "BRO", "BRO")).sort_values(
        "set", kind="stable"
    )
    show(
        by_soil,
        ["set", "model"],
        ["q error", "mc q +-", "mc q held", "ev error", "mc ev +-", "mc ev held", "half held"],
    )
    columns = [f"{symbol} {score}" for symbol in ("q", "u") for score in ("error", "+-", "held", "score")]
    for by in (["group", "model"], ["model"]):
        show(every[every["kind"] == "undrained"], by, columns)
    others = table(across)
    show(others.assign(held=others[["q held", "e1 held", "ev held"]].mean(axis=1)), ["kind", "model"], ["held"])
    gap = max(abs(learnt[None][name] / LEARNT[name] - 1) for name in LEARNT)
    return [Figure("the usual sizes: largest gap from those learnt", gap, 0.1, least_noise=0.05), *figures_of(drained)]


def figures_of(drained: pd.DataFrame) -> Iterator[Figure]:
    for model, rows in drained.groupby("model"):
        mean, before = rows.mean(numeric_only=True), BEFORE[model]
        gap = (mean[["mc q held", "mc ev held", "half held"]] - 90).abs().max()
        yield Figure(f"{model} left out: largest gap of coverage from 90%, points", gap, 5, least_noise=1.5)
        yield Figure(f"{model} left out: peaks outside 1% to 99%, %", mean["peaks out"], 5, least_noise=1.5)
        for symbol, predict, validate in zip(("q", "ev"), before["predict"], before["validate"], strict=True):
            goal = min(0.8 * predict, validate)
            yield Figure(
                f"{model} left out: interval score of {symbol}", mean[f"mc {symbol} score"], goal, noise=SEEDED_NOISE
            )
        width = rows.loc[rows["soil"] == "Karlsruhe", "mc q +-"].mean()
        yield Figure(f"{model} left out: half-width on Karlsruhe, % of the peak", width, 9, noise=SEEDED_NOISE)
        apart = abs(mean["mc q +-"] / mean["q +-"] - 1)
        yield Figure(f"{model} left out: gap of predict's width from validate's", apart, 0.03, least_noise=0.01)
