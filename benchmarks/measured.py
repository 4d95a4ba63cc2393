"""Fits of the measured sets in $SOILUQ_LAB_DATA, printed as the tables of docs/evidence/measured.md."""

import os
from itertools import product
from pathlib import Path

import pandas as pd

import studies
from benchmarks.error_sizes import CLAY_MODELS, MODELS
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import clay_groups, drained_groups, other_paths, undrained_groups


def print_clays(folder: Path) -> None:
    groups = clay_groups(folder) | {"Modena": undrained_groups(folder)["Modena"]}
    for (name, tests), model in product(groups.items(), (*CLAY_MODELS, "hypoplastic-clay")):
        frame = studies.fit(model, tests).validation.to_frame()
        shares = [100 * frame.loc[frame["output"] == each, "rmse_share"] for each in ("deviator", "pore_pressure")]
        row = [name, model, *(f"{share.mean():.1f} ({share.max():.1f})" for share in shares)]
        row.append(", ".join(f"{100 * e:.1f}" for e in frame.loc[frame["output"] == "axial_strain", "rmse"]) or "-")
        row.append(f"{100 * frame['unreached'].sum() / frame['readings'].sum():.0f}")
        print(f"| {' | '.join(row)} | {100 * frame['lost_draws'].max():.0f} |", flush=True)


def print_with_oedometers(folder: Path) -> None:
    for model in MODELS[:2]:
        tests = drained_groups(folder)["Karlsruhe medium"] + other_paths(folder)["Karlsruhe medium"]
        frame = studies.fit(model, tests).validation.to_frame()
        (load, volume), oedometer = errors(frame), 100 * frame.loc[frame["kind"] == "oedometer", "rmse"]
        print(f"| {model} | {load.mean():.1f} | {volume.mean():.2f} | {oedometer.mean():.2f} |", flush=True)


def errors(frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each test: of the deviator in percent of the peak, and of volumetric strain in points."""
    return 100 * frame["rmse_share"].dropna(), 100 * frame.loc[frame["output"] == "volumetric_strain", "rmse"]


def left_out(model: str, tests: list[studies.LabTest]) -> tuple[pd.DataFrame, int]:
    """Each test against the fit of the others, and the number of those fits that were refused."""
    frames = []
    for test in tests:
        try:
            soil = studies.fit(model, [other for other in tests if other is not test]).soil
        except studies.InputError:
            continue
        frames.append(studies.validate(soil, [test]).to_frame())
    return pd.concat(frames), len(tests) - len(frames)


def run() -> list[Figure]:
    if "SOILUQ_LAB_DATA" not in os.environ:
        print("Measured sets skipped: SOILUQ_LAB_DATA is not set.")
        return []
    figures = []
    for name, tests in drained_groups(Path(os.environ["SOILUQ_LAB_DATA"])).items():
        row, pointed_out = [name], {}
        for model in MODELS:
            try:
                fit = studies.fit(model, tests)
            except studies.InputError as error:
                print(f"{name}: {error}")
                row.append("refused")
                continue
            load, volume = errors(fit.validation.to_frame())
            row.append(f"{load.mean():.1f} ({load.max():.1f}); {volume.mean():.2f} ({volume.max():.2f})")
            pointed_out |= {model: fit.disagreement.test} if fit.disagreement else {}
            if name.startswith("Karlsruhe") and model.startswith("lade"):
                new_load, new_volume = errors(left_out(model, tests)[0])
                figures += [
                    Figure(f"{name}, {model}: {what}", each.mean(), goal, noise=SEEDED_NOISE)
                    for what, each, goal in (
                        ("error of q, %", load, 3),
                        ("error of ev, points", volume, 0.2),
                        ("error of q left out, %", new_load, 5),
                        ("error of ev left out, points", new_volume, 0.4),
                    )
                ]
        print(f"| {' | '.join(row)} |", pointed_out or "", flush=True)
    print_with_oedometers(Path(os.environ["SOILUQ_LAB_DATA"]))
    print_clays(Path(os.environ["SOILUQ_LAB_DATA"]))
    return figures
