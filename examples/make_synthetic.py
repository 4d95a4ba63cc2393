"""Make the synthetic tests in examples/synthetic/. They are computed from known parameters: nothing is measured."""

from pathlib import Path

import numpy as np
import pandas as pd

import models
from models.solvers.isotropic import isotropic_strain

TRUTH = {"Kur": 700, "n": 0.6, "nu": 0.2, "eta1": 40, "m": 0.15, "C": 2e-4, "p": 1.65}
TRUTH |= {"psi2": -3.3, "mu": 2.2, "h": 0.6, "alpha": 0.4}
# Each specimen is a slightly different soil, by these COVs. Readings then get a little noise.
BETWEEN_SPECIMENS = {"Kur": 0.04, "eta1": 0.02, "C": 0.04, "mu": 0.005}
LOAD_NOISE, VOLUME_NOISE = 0.001, 1e-5
SAND = {"phi_c": 32, "hs": 2e6, "n": 0.27, "ed0": 0.52, "ec0": 0.9, "ei0": 1.04, "alpha": 0.18, "beta": 1.3}


def drained(model: type[models.SoilModel], values: dict, sigma3: float, strains: np.ndarray) -> pd.DataFrame:
    """A test in kPa and fractions, with one unload-reload loop if the model has elasticity."""
    found = models.DrainedTriaxial(sigma3, strain=strains).response(model)(values)
    rows = np.column_stack([strains, found["deviator"], found["volumetric_strain"]])
    if issubclass(model, models.WorkHardeningModel):
        turn = int(np.argmax(rows[:, 1] > 0.7 * rows[:, 1].max()))
        shed = rows[turn, 1] * np.array([0.2, 0.4, 0.6, 0.8, 0.6, 0.4, 0.2, 0])
        modulus = values["Kur"] * models.PA * (sigma3 / models.PA) ** values["n"]
        loop = rows[turn] - np.outer(shed, [1 / modulus, 1, (1 - 2 * values["nu"]) / modulus])
        rows = np.insert(rows, turn + 1, loop, axis=0)
    return pd.DataFrame(rows, columns=["axial_strain", "deviator", "volumetric_strain"])


def isotropic(model: type[models.WorkHardeningModel], values: dict) -> pd.DataFrame:
    pressures = np.geomspace(20, 1200, 25)
    strains = isotropic_strain(model.from_values(values), pressures)
    return pd.DataFrame({"mean_stress": pressures, "volumetric_strain": np.asarray(strains)})


def write(folder: Path) -> None:
    rng = np.random.default_rng(0)

    def specimen() -> dict:
        return TRUTH | {name: TRUTH[name] * (1 + cov * rng.normal()) for name, cov in BETWEEN_SPECIMENS.items()}

    def save(name: str, tables: list[dict]) -> None:
        table = pd.concat(map(pd.DataFrame, tables)).to_csv(index=False, float_format="%.6g", lineterminator="\n")
        (folder / name).write_text(f"# Synthetic data, computed by examples/make_synthetic.py\n{table}")

    def noisy(test: pd.DataFrame, column: str, sd: float) -> np.ndarray:
        return test[column].to_numpy() + sd * rng.normal(size=len(test)) * (np.arange(len(test)) > 0)

    for name, pressures, repeats in (("drained.csv", (100, 200, 400), "abc"), ("unseen.csv", (150, 300), "u")):
        tables = []
        for sigma3, repeat in ((sigma3, repeat) for sigma3 in pressures for repeat in repeats):
            test = drained(models.LadeSingle, specimen(), sigma3, 0.2 * np.linspace(0, 1, 101) ** 1.5)
            tables.append(
                {
                    "test": f"CD{sigma3}{repeat}",
                    "cell pressure (kPa)": sigma3,
                    "axial strain (%)": 100 * test["axial_strain"],
                    "deviator (kPa)": noisy(test, "deviator", LOAD_NOISE * test["deviator"].max()),
                    "volumetric strain (%)": 100 * noisy(test, "volumetric_strain", VOLUME_NOISE),
                }
            )
        save(name, tables)
    test = isotropic(models.LadeSingle, specimen())
    volume = 100 * noisy(test, "volumetric_strain", VOLUME_NOISE)
    save("isotropic.csv", [{"mean effective stress (kPa)": test["mean_stress"], "volumetric strain (%)": volume}])

    # A logger's file, whose headings say nothing.
    test = drained(models.LadeSingle, specimen(), 100, np.linspace(0, 0.1, 21))
    save(
        "logger.csv", [{"CH1": 60 * np.arange(len(test)), "CH2": test["axial_strain"], "CH4": test["deviator"] / 1000}]
    )

    void_ratio, sigma3 = np.repeat([0.65, 0.72, 0.8], 3), np.tile([50, 150, 400], 3)
    sands = [{"Dr": (0.977 - e) / (0.977 - 0.605), "phi_crit": 31.5, "Q": 10, "R": 1} for e in void_ratio]
    peaks = [
        models.PeakStrength(cell).response(models.get_model("bolton"))(sand)["deviator"][0] * (1 + 0.01 * rng.normal())
        for cell, sand in zip(sigma3, sands, strict=True)
    ]
    save(
        "peaks.csv",
        [{"void ratio": void_ratio, "cell pressure (kPa)": sigma3, "deviator at failure (kPa)": np.array(peaks)}],
    )

    # A sand at three densities, whose void ratios are measured with an error.
    tables, strains = [], 0.25 * np.linspace(0, 1, 41) ** 2
    for cell, start in ((50, 0.62), (100, 0.82), (200, 0.72), (400, 0.6), (400, 0.78)):
        found = models.DrainedTriaxial(cell, strain=strains, void_ratio=start).response(models.HypoplasticSand)(SAND)
        test = pd.DataFrame(found)
        tables.append(
            {
                "test": f"CD{cell}-{start}",
                "cell pressure (kPa)": cell,
                "initial void ratio": round(start + 0.008 * rng.normal(), 3),
                "axial strain (%)": 100 * strains,
                "deviator (kPa)": noisy(test, "deviator", 10 * LOAD_NOISE * test["deviator"].max()),
                "volumetric strain (%)": 100 * noisy(test, "volumetric_strain", 20 * VOLUME_NOISE),
            }
        )
    save("densities.csv", tables)


def example_of_the_page(drained_tests: str) -> str:
    """Five of the nine drained tests, which the package carries for `soiluq app`."""
    left_out = ("CD100c", "CD200b", "CD200c", "CD400c")
    return "".join(line for line in drained_tests.splitlines(keepends=True) if not line.startswith(left_out))


if __name__ == "__main__":
    synthetic = Path(__file__).parent / "synthetic"
    write(synthetic)
    example = example_of_the_page((synthetic / "drained.csv").read_text())
    (synthetic.parents[1] / "studies" / "app" / "synthetic-sand.csv").write_text(example)
