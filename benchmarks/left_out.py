"""Bayesian bands on measured sands, each test predicted from the others of its group."""

import os
from pathlib import Path

import pandas as pd

import studies
from benchmarks.figures import SEEDED_NOISE, Figure
from studies.analyses.compare.choice.left_out import leave_each_out

GROUPS = {
    **{
        f"Karlsruhe {density}": [f"karlsruhe/TMD{number}.dat" for number in range(first, first + 5)]
        for density, first in (("loose", 1), ("medium", 6), ("dense", 16))
    },
    "Dobrany": ["dobrany/*.xls*"],
    "Mafra": ["mafra/*.csv"],
}


def summary(label: str, frame: pd.DataFrame) -> tuple[float, float, float]:
    q, volume = (frame[frame["output"] == output] for output in ("deviator", "volumetric_strain"))
    held = [(rows["coverage"] * rows["readings"]).sum() / rows["readings"].sum() for rows in (q, volume)]
    width = (q["half_width"] * q["rmse_share"] / q["rmse"]).mean()
    errors = f"{100 * q['rmse_share'].mean():.1f} | {100 * volume['rmse'].mean():.2f}"
    widths = f"{100 * width:.1f} | {100 * volume['half_width'].mean():.2f}"
    print(f"| {label} | {errors} | {widths} | {100 * held[0]:.0f} | {100 * held[1]:.0f} |", flush=True)
    return held[0], held[1], width


def run() -> list[Figure]:
    if not (folder := os.environ.get("SOILUQ_LAB_DATA")):
        print("Bands on measured tests: skipped, because SOILUQ_LAB_DATA names no folder.")
        return []
    print("| Set | q error | ev error | q band +- | ev band +- | % of q in band | % of ev in band |")
    frames = {}
    for label, patterns in GROUPS.items():
        tests = studies.read_tests([file for pattern in patterns for file in sorted(Path(folder).glob(pattern))])
        try:
            fit = studies.fit("lade-single", [test for test in tests if test.kind == "drained"], "bayes")
        except studies.InputError as error:
            print(f"| {label} | {error} |")
            continue
        found = leave_each_out(fit, lambda _: None).validation
        print(*found.warnings, end="")
        frames[label] = found.to_frame()
        summary(label, frames[label])
    deviator, volume, width = summary("Karlsruhe, all 15", pd.concat(f for name, f in frames.items() if "Karl" in name))
    gap = max(abs(held - 0.885) for held in (deviator, volume))
    return [
        Figure("Karlsruhe left out: coverage's gap from the middle of 80% to 97%", gap, 0.085, least_noise=0.03),
        Figure("Karlsruhe left out: half-width over the peak", width, 0.12, noise=SEEDED_NOISE),
    ]
