"""Synthetic drained tests from a known Duncan-Chang soil, with scatter between specimens, misfit and noise."""

import numpy as np
import pandas as pd

import models
import studies

HELD = {"c": 0.0, "dphi": 0.0}
TRUTH = {"K": 400.0, "n": 0.5, "Rf": 0.85, "phi0": 35.0, "Kb": 250.0, "m": 0.3}
CELLS = (50, 100, 150, 200, 400)


def hyperbolas(
    seed: int, readings: int = 100, cells: tuple[float, ...] = CELLS, noise_sd: float = 0.001
) -> list[studies.LabTest]:
    """They end at failure. The specimens depend on the seed alone, however densely they are logged."""
    soil, tests = models.DuncanChang.from_values(TRUTH | HELD), []
    for number, cell in enumerate(cells):
        random = np.random.default_rng([seed, number])
        factor, slope, waves, phases = (
            random.normal(),
            random.normal(),
            random.normal(size=(2, 3)),
            random.random((2, 3)),
        )
        strength, place = float(soil.strength(float(cell))), np.linspace(0, 1, readings + 1)
        axial = place * float(soil.strains(float(cell), strength)[0])
        deviator = np.array(soil.deviator(float(cell), axial))
        volume = np.array(soil.strains(float(cell), deviator)[1])
        angles = np.pi * (np.arange(1, 4)[:, None] * np.sqrt(place) + 2 * phases[..., None])
        smooth = np.einsum("ow,owr->or", waves / np.arange(1, 4), np.sin(angles))
        noise = random.normal(size=(2, len(place))) * (place > 0)
        deviator = deviator * (1 + 0.02 * factor) + strength * (0.005 * smooth[0] * (place > 0) + noise_sd * noise[0])
        volume = volume + 5e-4 * slope * place + 2e-4 * smooth[1] * np.sqrt(place) + 0.075 * noise_sd * noise[1]
        columns = {"axial_strain": axial, "deviator": deviator, "volumetric_strain": volume}
        tests.append(studies.LabTest(f"synthetic {number + 1}", "drained", pd.DataFrame(columns), cell))
    return tests


def covered(seed: int, draws: int, noise_sd: float = 0.001) -> np.ndarray:
    """Whether each parameter's 90% interval holds the truth."""
    posterior = studies.fit(
        "duncan-chang", hyperbolas(seed, noise_sd=noise_sd), "bayes", fix=HELD, draws=draws, seed=seed
    ).posterior
    assert posterior is not None
    low, high = posterior.draws[list(TRUTH)].quantile([0.05, 0.95]).to_numpy()
    return (low < list(TRUTH.values())) & (high > list(TRUTH.values()))
