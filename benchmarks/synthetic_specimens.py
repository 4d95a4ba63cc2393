"""Synthetic specimens whose parameters scatter in a known way, and where new ones fall in a fit's predictions."""

from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd

import models
import studies
from examples import make_synthetic

CELLS, NEW_CELL = (50, 100, 200, 300, 400), 150.0
STRAINS = 0.25 * np.linspace(0, 1, 120) ** 1.5
LOAD_NOISE, VOLUME_NOISE = 0.002, 2e-5


class Population(NamedTuple):
    """Each parameter scatters alone and lognormally, which is not the form that the fit assumes."""

    model: str
    medians: dict[str, float]
    covs: dict[str, float]
    fix: dict[str, float]
    void_ratios: tuple[float, ...] = ()
    """Of the specimens in turn, for a model that needs them."""

    def specimen(self, random: np.random.Generator, scale: float = 1.0) -> dict[str, float]:
        return self.medians | {
            name: self.medians[name] * np.exp(scale * cov * random.normal()) for name, cov in self.covs.items()
        }

    def test(
        self,
        name: str,
        sigma3: float,
        values: dict[str, float],
        random: np.random.Generator,
        void_ratio: float = np.nan,
    ) -> studies.LabTest:
        test = models.DrainedTriaxial(sigma3, strain=STRAINS, void_ratio=void_ratio if self.void_ratios else None)
        found = test.response(models.get_model(self.model))(values)
        load, noise = np.array(found["deviator"]), random.normal(size=(2, len(STRAINS))) * (STRAINS > 0)
        columns = {"axial_strain": STRAINS, "deviator": load + LOAD_NOISE * np.nanmax(load) * noise[0]}
        columns["volumetric_strain"] = np.array(found["volumetric_strain"]) + VOLUME_NOISE * noise[1]
        return studies.LabTest(name, "drained", pd.DataFrame(columns).dropna(), float(sigma3), void_ratio=void_ratio)

    def tests(self, seed: int, scale: float = 1.0, cells: tuple[float, ...] = CELLS) -> list[studies.LabTest]:
        random = np.random.default_rng(seed)
        specimens = enumerate(zip(cells, cycle(self.void_ratios or [np.nan])), 1)
        return [self.test(f"S{n}", cell, self.specimen(random, scale), random, e) for n, (cell, e) in specimens]


HYPERBOLIC = Population(
    "duncan-chang",
    {"K": 400.0, "n": 0.5, "Rf": 0.85, "c": 0.0, "phi0": 35.0, "dphi": 0.0, "Kb": 250.0, "m": 0.3},
    {"K": 0.15, "phi0": 0.03, "Kb": 0.15},
    {"c": 0.0},
)
LADE = Population("lade-single", make_synthetic.TRUTH, {"Kur": 0.1, "eta1": 0.06, "C": 0.15, "mu": 0.03}, {})
DOUBLE_SURFACE = Population(
    "lade-double",
    {"Kur": 600, "n": 0.7, "nu": 0.25, "eta1": 35, "m": 0.12, "C": 6e-4, "p": 0.9, "R": -0.6, "S": 0.48, "t": -1.5}
    | {"alpha": 2.6, "beta": -0.1, "gamma": 0.2, "delta": 1.15},
    {"Kur": 0.1, "eta1": 0.06, "C": 0.15, "gamma": 0.1, "S": 0.02},
    {},
)
HYPOPLASTIC = Population(
    "hypoplastic-sand",
    make_synthetic.SAND,
    {"phi_c": 0.015, "hs": 0.2, "alpha": 0.05},
    {},
    (0.62, 0.75, 0.68, 0.6, 0.72),
)
BILINEAR = Population("mohr-coulomb", {"E": 3e4, "nu": 0.3, "c": 5, "phi": 34, "psi": 6}, {"E": 0.1, "phi": 0.02}, {})


def frequencies(population: Population, seed: int, scale: float = 1.0, new: int = 200) -> dict[str, float]:
    """Of new specimens: the share inside each 90% band, and the share past a limit, beside its stated chance."""
    soil = studies.fit(population.model, population.tests(seed, scale), fix=population.fix).soil
    random, model = np.random.default_rng([seed, 1]), soil.model
    specimens = pd.DataFrame([population.specimen(random, scale) for _ in range(new)])
    strength = float(models.DrainedTriaxial(NEW_CELL, deviator=0).strength(model, population.medians)[0])
    by_load, found = models.DrainedTriaxial(NEW_CELL, deviator=[0.6 * strength]), {}
    for test in (models.DrainedTriaxial(NEW_CELL, strain=[0.01, 0.04]), by_load):
        band = studies.predict(soil, test, "mc", scope="specimen", samples=4096).to_frame()
        true = studies.predict(soil, test, draws=specimens).result.kept_outputs.flat
        inside = ((band[["q05"]].to_numpy() <= true) & (true <= band[["q95"]].to_numpy())).mean(axis=1)
        found |= {
            f"{name} by {test.control}": share
            for name, share in band.assign(p=inside).groupby("output")["p"].mean().items()
        }
    limit = band["q50"][0] + 0.75 * (band["q95"][0] - band["q50"][0])
    stated = studies.reliability(soil, by_load, f"axial_strain>{limit}", "mc", scope="specimen", samples=4096)
    return found | {"stated chance": stated.to_frame()["probability"][0], "its frequency": np.mean(~(true[0] <= limit))}
