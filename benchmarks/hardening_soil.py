"""Hardening Soil beside PLAXIS's curves, and fitted to measured tests, as in docs/reference/hardening-soil.md."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import models
import studies
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import drained_groups, other_paths
from benchmarks.processes import imports, measure

# Below this vertical stress (kPa), PLAXIS's oedometer curve depends on its own least stiffness.
_FROM = 50


def against_plaxis(folder: Path) -> pd.DataFrame:
    """For each set, the largest gap: in % of the peak, in points of volume, and in % of the oedometer's strain."""
    sets, triaxial, oedometer = (
        pd.read_csv(folder / f"hardening_soil_{name}.csv", index_col="case")
        for name in ("sets", "plaxis_triaxial", "plaxis_oedometer")
    )
    rows = {}
    for case, row in sets.filter(list(models.HardeningSoil.parameters())).iterrows():
        values, sheared, squeezed = row.to_dict(), triaxial.loc[case], oedometer.loc[case].query(f"sigma_a >= {_FROM}")
        ours = models.DrainedTriaxial(200, strain=sheared["eps_a"]).response(models.HardeningSoil)(values)
        deviator, stress = (sheared["sigma_a"] - sheared["sigma_r"]).to_numpy(), squeezed["sigma_a"].to_numpy()
        test = models.ElementTest("oedometer", stress[0] * values["K0_nc"], k0=values["K0_nc"], stress=stress)
        strain = squeezed["eps_a"].to_numpy() - squeezed["eps_a"].iloc[0]
        gaps = {
            "deviator": (ours["deviator"] - deviator) / deviator.max(),
            "volume": ours["volumetric_strain"] - sheared["eps_v"].to_numpy(),
            "oedometer": (test.response(models.HardeningSoil)(values)["axial_strain"] - strain) / strain.max(),
        }
        rows[case] = {name: 100 * float(np.abs(gap).max()) for name, gap in gaps.items()}
    return pd.DataFrame(rows).T


def errors(soil: studies.Soil, tests: list[studies.LabTest]) -> dict[str, float]:
    """For each kind of reading, the mean error: in % of the peak, in points, and in % of the oedometer's strain."""
    bands = studies.validate(soil, tests).bands
    shares = pd.Series([b.scores()["rmse"] / b.readings.scale for b in bands], [b.readings.kind for b in bands])
    return (100 * shares.groupby(level=0).mean()).to_dict()


def fitted(folder: Path) -> list[Figure]:
    figures, drained = [], drained_groups(folder)
    for group, others in other_paths(folder).items():
        tests = drained[group] + others
        for method in ("least-squares", "classical"):
            soil = studies.fit("hardening-soil", tests, method).soil
            found, means = errors(soil, tests), soil.parameters.means
            shown = {name: round(value, 2) for name, value in found.items()}
            print(group, method, shown, [round(means[name] / 1000, 1) for name in ("E50_ref", "Eoed_ref", "Eur_ref")])
            if group.startswith("Karlsruhe") and method == "least-squares":
                figures.append(
                    Figure(f"{group}, Hardening Soil: error of q, %", found["deviator"], 4, noise=SEEDED_NOISE)
                )
    return figures


def warm_commands(folder: Path) -> list[Figure]:
    figures, drained, others = [], drained_groups(folder), other_paths(folder)
    with tempfile.TemporaryDirectory() as cache:
        for group in (name for name in others if name.startswith("Karlsruhe")):
            files = [str(folder / "karlsruhe" / f"{test.name}.dat") for test in drained[group] + others[group]]
            command = ("-m", "studies", "fit", "hardening-soil", *files)
            seconds = min(measure(f"{group}, Hardening Soil", *command, cache=cache)[0] for _ in range(2))
            ratio = seconds / min(imports(), imports())
            figures.append(Figure(f"{group}, Hardening Soil: the warm command, over the imports", ratio, 8))
    return figures


def run() -> list[Figure]:
    if "SOILUQ_LAB_DATA" not in os.environ:
        print("Hardening Soil skipped: SOILUQ_LAB_DATA is not set.")
        return []
    folder = Path(os.environ["SOILUQ_LAB_DATA"])
    if (curves := folder.parent / "reference" / "models").is_dir():
        print(against_plaxis(curves).round(3))
    return warm_commands(folder) + fitted(folder)
