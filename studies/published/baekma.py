"""The Baekma river sand study of Jeong, Song and Kim: its points, and the figures of its Table 6."""

from collections.abc import Sequence

import models
from studies.soils.soil import Soil
from studies.units import to_kpa

SOILS = ("baekma-double", "baekma-single")
_DEVIATORS_KGF_CM2 = {
    1: (1.56, 2.04, 2.32, 2.54, 2.67, 2.76),
    2: (2.19, 2.66, 3.66, 4.24, 4.66, 4.94),
    4: (2.93, 3.67, 4.87, 6.55, 7.59, 8.43),
}
PRINTED_COV = {
    ("baekma-double", "axial_strain"): (
        *(0.0558, 0.0604, 0.0604, 0.0597, 0.0592, 0.0590),
        *(0.0466, 0.0524, 0.0562, 0.0541, 0.0514, 0.0492),
        *(0.0894, 0.1051, 0.1237, 0.1299, 0.1258, 0.1198),
    ),
    ("baekma-single", "axial_strain"): (
        *(0.1055, 0.1232, 0.1467, 0.1823, 0.2205, 0.2613),
        *(0.1454, 0.1518, 0.1754, 0.2018, 0.2343, 0.2715),
        *(0.1989, 0.2057, 0.2178, 0.2420, 0.2669, 0.3004),
    ),
    ("baekma-double", "volumetric_strain"): (
        *(0.1996, 0.2592, 0.3618, 0.5702, 0.8899, 1.6420),
        *(0.1637, 0.1640, 0.1839, 0.2200, 0.2972, 0.3582),
        *(0.1653, 0.1837, 0.2253, 0.2858, 0.3325, 0.3875),
    ),
    ("baekma-single", "volumetric_strain"): (
        *(0.1766, 0.2027, 0.2349, 0.3002, 0.4160, 0.6515),
        *(0.1818, 0.1917, 0.2202, 0.2499, 0.2922, 0.3533),
        *(0.2298, 0.2358, 0.2484, 0.2728, 0.2965, 0.3283),
    ),
}
PAPERS_VERDICT = (
    "Jeong, Song and Kim found the double surface the steadier at all 18 points. Their partial derivatives hold "
    "plastic work fixed, not stress, and their matrices were used without repair. The derivatives here are exact."
)


def baekma_test() -> models.DrainedTriaxial:
    """The paper's 18 points: six deviators at each of 1, 2 and 4 kgf/cm2."""
    sigma3, deviators = (to_kpa(list(values), "kgf/cm2") for values in zip(*_DEVIATORS_KGF_CM2.items(), strict=True))
    return models.DrainedTriaxial(sigma3, deviator=deviators)


def are_its_soils(soils: Sequence[Soil]) -> bool:
    return all(soil.source in SOILS for soil in soils)


def is_its_study(soils: Sequence[Soil], test: models.Loading) -> bool:
    return are_its_soils(soils) and test == baekma_test()
