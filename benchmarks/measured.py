"""Fits of the measured sets in $SOILUQ_LAB_DATA, printed as the tables of docs/measured.md."""

import os
from itertools import product
from pathlib import Path

import pandas as pd

import studies
from benchmarks.figures import SEEDED_NOISE, Figure

MODELS = ("lade-single", "lade-double", "duncan-chang")
CLAY_MODELS = ("lade-clay", "cam-clay")
KARLSRUHE = {"loose": 1, "medium": 6, "dense": 16}


def groups(folder: Path) -> dict[str, list[studies.LabTest]]:
    def drained(*paths: Path) -> list[studies.LabTest]:
        return [test for test in studies.read_tests(list(paths)) if test.kind == "drained"]

    found = {
        f"Karlsruhe {density}": drained(*(folder / f"karlsruhe/TMD{number}.dat" for number in range(first, first + 5)))
        for density, first in KARLSRUHE.items()
    }
    found["Dobrany"] = drained(*folder.glob("dobrany/*.xlsx"))
    found["Mafra"] = drained(*sorted(folder.glob("mafra/*.csv")))
    borehole = drained(folder / "bro/BHR000000380389.xml")
    depths = {float(borehole[first].name.split(":")[1].split("m")[0]): first for first in range(0, len(borehole), 3)}
    return found | {f"BRO {depth:.1f} m": borehole[first : first + 3] for depth, first in sorted(depths.items())}


def clay_groups(folder: Path) -> dict[str, list[studies.LabTest]]:
    gds = studies.read_tests(sorted(folder.glob("gds/*.gds")))
    found = {"GDS": gds, "GDS, 50 and 100 kPa": gds[1:]}
    borehole = studies.read_tests(folder / "bro/BHR000000380415.xml")
    for label, deep in (("3.2-3.4 m", False), ("4.4-4.6 m", True)):
        layer = [test for test in borehole if (float(test.name.split(":")[1].split("m")[0]) > 4) == deep]
        found[f"BRO {label}"] = [test for test in layer if test.kind == "undrained"]
        found[f"BRO {label}, oedometer"] = layer
    return found


def print_clays(folder: Path) -> None:
    for (name, tests), model in product(clay_groups(folder).items(), CLAY_MODELS):
        frame = studies.fit(model, tests).validation.to_frame()
        shares = [100 * frame.loc[frame["output"] == each, "rmse_share"] for each in ("deviator", "pore_pressure")]
        row = [name, model, *(f"{share.mean():.1f} ({share.max():.1f})" for share in shares)]
        row.append(", ".join(f"{100 * e:.1f}" for e in frame.loc[frame["output"] == "axial_strain", "rmse"]) or "-")
        row.append(f"{100 * frame['unreached'].sum() / frame['readings'].sum():.0f}")
        print(f"| {' | '.join(row)} | {100 * frame['lost_draws'].max():.0f} |", flush=True)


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
    for name, tests in groups(Path(os.environ["SOILUQ_LAB_DATA"])).items():
        for model in MODELS:
            try:
                load, volume = errors(studies.fit(model, tests).validation.to_frame())
            except studies.InputError as error:
                print(f"| {name} | {model} | refused: {error}", flush=True)
                continue
            row = [name, model, f"{load.mean():.1f} ({load.max():.1f})", f"{volume.mean():.2f} ({volume.max():.2f})"]
            if not name.startswith("BRO"):
                unseen, refused = left_out(model, tests)
                new_load, new_volume = errors(unseen)
                coverage = unseen.groupby("output")["coverage"].mean()
                row += [
                    f"{new_load.mean():.1f}",
                    f"{new_volume.mean():.2f}",
                    ", ".join(f"{100 * c:.0f}" for c in coverage),
                ]
                row[-1] += f" ({refused} refused)" if refused else ""
            print(f"| {' | '.join(row)} |", flush=True)
            if name.startswith("Karlsruhe") and model.startswith("lade"):
                figures += [
                    Figure(f"{name}, {model}: {what}", each.mean(), goal, noise=SEEDED_NOISE)
                    for what, each, goal in (
                        ("error of q, %", load, 3),
                        ("error of ev, points", volume, 0.2),
                        ("error of q left out, %", new_load, 5),
                        ("error of ev left out, points", new_volume, 0.4),
                    )
                ]
    print_clays(Path(os.environ["SOILUQ_LAB_DATA"]))
    return figures
