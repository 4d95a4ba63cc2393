"""The models that follow the void ratio: speed of draws, and the fits of docs/reference/state-models.md."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import models
import studies
import uq
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import whole_sands
from benchmarks.measured import errors, left_out
from benchmarks.processes import imports, measure
from benchmarks.timing import timed
from studies.analyses.fit.request import checked_request
from studies.fitting.least_squares import Settings, fit_least_squares
from uq.problem import Problem

SANDS = ("hypoplastic-sand", "norsand", "norsand-curved", "sanisand")
DRAWS, STRAINS, LOOSE, EXACT = 10_000, np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2]), 1e-5, 1e-8
NORSAND = {"Gamma": 0.875, "lambda": 0.021, "M_tc": 1.27, "N": 0.4, "chi_tc": 4.2, "H0": 70, "Hy": 180}
NORSAND |= {"G_ref": 34_000, "m": 0.4, "nu": 0.15}
# Ten runs of GA-cal on Hochstetten sand: its median errors when integrated accurately, and the ends of its parameters.
GA_CAL_ERRORS = {"q, %": 3.5, "ev, points": 0.173, "e": 0.00175}
GA_CAL_SPREAD = {"phi_c": (33.11, 33.8), "hs": (1.597e6, 2.461e6), "n": (0.212, 0.231), "ed0": (0.567, 0.602)}
GA_CAL_SPREAD |= {"ec0": (0.985, 1.046), "ei0": (1.078, 1.172), "alpha": (0.217, 0.262), "beta": (1.081, 1.244)}
WICHTMANN = {"phi_c": 33.1, "hs": 4e6, "n": 0.27, "ed0": 0.677, "ec0": 1.054, "ei0": 1.212, "alpha": 0.14, "beta": 2.5}
Tests = Sequence[studies.LabTest]
seeded = partial(Figure, noise=SEEDED_NOISE)


def speed_of_draws(unit: float) -> list[Figure]:
    """With a COV of 3% on every parameter."""
    norsand = uq.JointDistribution({name: uq.Normal(value, cov=0.03) for name, value in NORSAND.items()})
    soils = [studies.load_soil(name, cov=0.03) for name in ("hochstetten", "london-clay", "toyoura")]
    figures = []
    for soil, void_ratio in zip([*soils, studies.Soil("", models.NorSand, norsand)], (0.7, 0.9, 0.8, 0.7), strict=True):
        draws = soil.parameters.sample(DRAWS)[list(soil.parameters.names)].to_numpy().T
        loose, exact = (
            Problem(
                models.ElementTest("drained", 100, strain=STRAINS, void_ratio=void_ratio, tolerance=each).response(
                    soil.model
                ),
                soil.parameters,
            )
            for each in (LOOSE, EXACT)
        )
        truth = exact.evaluate(draws[:, :1000])[0].reshape(2, len(STRAINS), -1)
        seconds, (found, _) = timed(partial(loose.evaluate, draws))
        gaps = np.abs(found[:, :1000].reshape(truth.shape) - truth) / np.abs(truth).max(axis=1, keepdims=True)
        worst = np.nan_to_num(gaps, nan=np.inf)[np.isfinite(truth).all(axis=(0, 1)) & np.ones(gaps.shape, bool)].max()
        figures += [
            Figure(f"{soil.model.name}: {DRAWS:,} drained draws, over the imports", seconds / unit, 5),
            Figure(f"{soil.model.name}: the worst error of a draw", worst, 1e-3, least_noise=5e-4),
        ]
    return figures


def warm_command(label: str, *arguments: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return [measure(label, "-m", "studies", "fit", "hypoplastic-sand", *arguments, cache=cache)[0] for _ in "12"][1]


def hochstetten(folder: Path, unit: float) -> list[Figure]:
    tests = whole_sands(folder)["Hochstetten"]
    fits = [studies.fit("hypoplastic-sand", tests, seed=seed) for seed in range(3)]
    frame, soil = fits[0].validation.to_frame(), fits[0].soil
    voids = frame.query("kind == 'oedometer'")["rmse"] * [1 + t.void_ratio for t in tests if t.kind == "oedometer"]
    found = dict(zip(GA_CAL_ERRORS, (*errors(frame), voids), strict=True))
    low, high = (soil.parameters.sample(2**14).quantile(level) for level in (0.025, 0.975))
    print(pd.DataFrame({"mean": soil.parameters.means, "2.5%": low, "97.5%": high, "GA-cal": GA_CAL_SPREAD}))
    missed = sum(not low[name] <= ends[0] <= ends[1] <= high[name] for name, ends in GA_CAL_SPREAD.items())
    drift = max(np.abs(each.soil.parameters.mean / soil.parameters.mean - 1).max() for each in fits)

    request = checked_request(
        "hypoplastic-sand", tests, "least-squares", fix=None, name="", draws=None, seed=0, progress=None
    )
    mode = fit_least_squares(request.task, Settings(softening=True))
    solver, start = (
        replace(mode.likelihood).solver,
        mode.likelihood.coordinates.to_free(list(map(mode.outcome.classical.values.get, soil.parameters.names))),
    )
    seconds = min(timed(lambda: solver.solve(solver.best_start([start])))[0] for _ in range(3))
    others = start + mode.likelihood.prior.sd * np.random.default_rng(0).standard_normal((10, len(start)))
    ends = [solver.solve(solver.best_start([each])).free for each in others if solver.can_start_at(each)]
    apart = np.abs((ends - mode.estimate.free) / np.linalg.norm(mode.estimate.covariance_root, axis=1)).max()
    print(f"From {len(ends)} other starts, the fit ends within {apart:.3f} sd.")
    with tempfile.TemporaryDirectory() as scratch:
        for index, test in enumerate(tests):
            columns = test.readings.filter(
                ["axial_strain", "deviator", "volumetric_strain", "vertical_stress", "void_ratio"]
            )
            table = columns.assign(sigma3=test.sigma3) if test.kind == "drained" else columns
            table.to_csv(Path(scratch, f"{index}.csv"), index=False)
        command = warm_command("Hochstetten", f"{scratch}/*.csv", "--stress-unit", "kPa", "--strain-unit", "fraction")
    return [
        *(seeded(f"Hochstetten: error of {name}", each.mean(), GA_CAL_ERRORS[name]) for name, each in found.items()),
        Figure("Hochstetten: parameters whose 95% interval misses part of GA-cal's spread", missed, 0, noise=0),
        Figure("Hochstetten: change of a parameter with the seed", drift, 1e-6, least_noise=1e-6),
        Figure("Hochstetten: the optimisation, over the imports", seconds / unit, 0.5),
        Figure("Hochstetten: the warm command, over the imports", command / unit, 5),
    ]


def to_twenty_percent(values: dict[str, float], tests: Tests) -> np.ndarray:
    """The errors of q and of ev at every 0.5% of axial strain, as means over the tests."""
    found = []
    for test in tests:
        readings = test.readings
        strains = np.arange(0.005, min(0.2001, readings["axial_strain"].max()), 0.005)
        ours = models.DrainedTriaxial(test.sigma3, strain=strains, void_ratio=test.void_ratio).response(
            models.HypoplasticSand
        )(values)
        gaps = (
            ours[name] - np.interp(strains, readings["axial_strain"], readings[name])
            for name in ("deviator", "volumetric_strain")
        )
        found.append(
            [100 * np.sqrt(np.mean(gap**2)) / scale for gap, scale in zip(gaps, (test.peak_deviator, 1), strict=True)]
        )
    return np.mean(found, axis=0)


def karlsruhe(folder: Path, unit: float) -> list[Figure]:
    sands = whole_sands(folder)
    fit = studies.fit("hypoplastic-sand", sands["Karlsruhe"] + sands["Karlsruhe oedometers"])
    ours, published = (to_twenty_percent(each, sands["Karlsruhe"]) for each in (fit.soil.parameters.means, WICHTMANN))
    as_soil = studies.Soil("published", models.HypoplasticSand, uq.JointDistribution(WICHTMANN))
    for found in (fit.validation, studies.validate(as_soil, sands["Karlsruhe"] + sands["Karlsruhe oedometers"])):
        print(found.soil.name, "up to the peak:", summary(found.to_frame()))
    files = [
        str(folder / "karlsruhe" / f"{test.name}.dat") for test in sands["Karlsruhe"] + sands["Karlsruhe oedometers"]
    ]
    return [
        seeded("Karlsruhe, one hypoplastic set: error of q, %", ours[0], published[0]),
        seeded("Karlsruhe, one hypoplastic set: error of ev, points", ours[1], published[1]),
        Figure("Karlsruhe: the warm command, over the imports", warm_command("Karlsruhe", *files) / unit, 30),
    ]


def summary(frame: pd.DataFrame) -> str:
    """For each output its mean error, and in brackets the percentage of readings inside the band."""
    by_output = frame.assign(error=frame["rmse_share"].fillna(frame["rmse"])).groupby("output")
    return "; ".join(
        f"{name} {100 * rows['error'].mean():.3g} ({rows['coverage'].mean():.0%})" for name, rows in by_output
    )


def each_left_out(folder: Path) -> list[Figure]:
    figures, sands = [], whole_sands(folder)
    for sand, goal in (("Fraser", 8), ("Karlsruhe", 4.5)):
        frames = {model: left_out(model, sands[sand])[0] for model in SANDS}
        for model, frame in frames.items():
            print(f"{sand} left out, {model}: {summary(frame)}", flush=True)
        best = min(errors(frame)[0].mean() for frame in frames.values())
        figures.append(seeded(f"{sand} as one soil: error of q left out with the best model, %", best, goal))
    return figures


def print_undrained(folder: Path) -> None:
    sands = whole_sands(folder)
    for model in SANDS:
        for label, tests in (("drained", sands["Fraser"]), ("all", sands["Fraser"] + sands["Fraser undrained"])):
            frame = studies.validate(studies.fit(model, tests).soil, sands["Fraser undrained"]).to_frame()
            unreached = frame["unreached"].sum() / frame["readings"].sum()
            print(
                f"Fraser undrained from {label} tests, {model}: {summary(frame)}; {unreached:.0%} unreached", flush=True
            )


def run() -> list[Figure]:
    unit = min(imports(), imports())
    figures = speed_of_draws(unit)
    if "SOILUQ_LAB_DATA" not in os.environ:
        print("Measured sets skipped: SOILUQ_LAB_DATA is not set.")
        return figures
    folder = Path(os.environ["SOILUQ_LAB_DATA"])
    figures += hochstetten(folder, unit) + karlsruhe(folder, unit) + each_left_out(folder)
    print_undrained(folder)
    return figures
