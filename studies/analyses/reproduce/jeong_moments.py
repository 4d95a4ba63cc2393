"""First-order moments at the Baekma study's 18 points, for any choice of derivatives and matrix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import uq
from studies.analyses.reproduce.fixed_work import fixed_work_derivatives
from studies.common.units import as_typed
from studies.published import baekma
from studies.soils.library import load_soil
from studies.soils.soil import Soil

DOUBLE, SINGLE = baekma.SOILS
AXIAL, VOLUMETRIC = "axial_strain", "volumetric_strain"
NAMES = {DOUBLE: "double surface", SINGLE: "single surface"}
MATRICES = {
    "printed": "as printed",
    "nearest": "nearest valid",
    "keep-pairs": "nearest, keeping pairs",
    "independent": "independent",
}
CELLS, DEVIATORS = (
    np.array([as_typed(stress, "kgf/cm2") for stress in baekma.baekma_test().points[key]]) for key in ("sigma3", "at")
)


@dataclass(frozen=True, eq=False)
class Linearised:
    """Strains are in percent, as in the paper."""

    soil: Soil
    mean: dict[str, np.ndarray]
    effects: dict[str, np.ndarray]
    """(point, parameter): the change of strain for one sd of the parameter."""

    def matrix(self, name: str) -> pd.DataFrame:
        if name == "printed":
            return self.soil.stated_correlation
        return self.soil.with_correlation(name).parameters.correlation

    def sd(self, output: str, matrix: str = "nearest") -> np.ndarray:
        """NaN where an invalid matrix makes the variance negative."""
        effects = self.effects[output]
        variance = np.einsum("pi,ij,pj->p", effects, self.matrix(matrix).to_numpy(), effects)
        return np.sqrt(np.where(variance < 0, np.nan, variance))

    def cov(self, output: str, matrix: str = "nearest") -> np.ndarray:
        return self.sd(output, matrix) / np.abs(self.mean[output])


def exact(name: str) -> Linearised:
    soil = load_soil(name)
    found = uq.fosm(baekma.baekma_test().response(soil.model), soil.parameters, check=False)
    return Linearised(
        soil,
        {output: 100 * found.mean[output] for output in (AXIAL, VOLUMETRIC)},
        {output: 100 * found.jacobian[output] * soil.parameters.sd for output in (AXIAL, VOLUMETRIC)},
    )


def at_fixed_work(double: Linearised) -> Linearised:
    """The same means, with the paper's derivatives. It prints those of axial strain alone."""
    joint = double.soil.parameters
    slopes = fixed_work_derivatives(joint.means, baekma.baekma_test())
    effects = 100 * np.column_stack([slopes[name] for name in joint.names]) * joint.sd
    return Linearised(double.soil, double.mean, {AXIAL: effects})


def printed_means(soil: str, output: str) -> tuple[np.ndarray, np.ndarray]:
    """Table 6's means, with S.D./COV in place of those that it contradicts by over 8%; and which those are."""
    printed = np.array(baekma.PRINTED_MEAN_PERCENT[soil, output])
    implied = np.divide(baekma.PRINTED_SD_PERCENT[soil, output], baekma.PRINTED_COV[soil, output])
    misprinted = np.abs(printed / implied - 1) > 0.08
    return np.where(misprinted, implied, printed), misprinted
