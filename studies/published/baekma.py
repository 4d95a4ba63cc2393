"""The Baekma river sand study of Jeong, Song and Kim: its points, and the figures of its Tables 2 and 6."""

from collections.abc import Sequence

import models
from models.paths.loading import Loading
from studies.common.units import to_kpa
from studies.soils.soil import Soil

SOILS = ("baekma-double", "baekma-single")
_DEVIATORS_KGF_CM2 = {
    1: (1.56, 2.04, 2.32, 2.54, 2.67, 2.76),
    2: (2.19, 2.66, 3.66, 4.24, 4.66, 4.94),
    4: (2.93, 3.67, 4.87, 6.55, 7.59, 8.43),
}
PRINTED_SCATTER = {
    "baekma-double": {
        "Kur": (256.0, 0.046),
        "n": (0.0073, 0.111),
        "nu": (0.0134, 0.414),
        "eta1": (6.841, 0.079),
        "m": (0.0121, 0.843),
        "C": (0.0, 0.298),
        "p": (0.0778, 0.290),
        "R": (0.0091, 0.340),
        "S": (0.0005, 0.043),
        "t": (0.38, 0.263),
        "alpha": (0.08, 0.110),
        "beta": (0.0223, 0.829),
        "gamma": (0.0007, 0.071),
        "delta": (0.0008, 0.078),
    },
    "baekma-single": {
        "C": (8e-09, 0.152),
        "p": (0.0029, 0.030),
        "psi2": (0.023, 0.045),
        "mu": (0.0052, 0.033),
        "h": (0.0003, 0.030),
        "alpha": (0.00017, 0.082),
    },
}
"""Each parameter's variance and COV, from Table 2. The five that both models have are listed under `baekma-double`."""
PRINTED_MEAN_COV = {"baekma-double": 0.26, "baekma-single": 0.06}
"""Section 5.1: the mean COV of the parameters that a model does not share."""
PRINTED_MEAN_PERCENT = {
    ("baekma-double", "axial_strain"): (
        *(1.466, 3.129, 4.524, 6.288, 7.700, 9.140),
        *(1.054, 1.595, 3.409, 5.235, 7.067, 8.700),
        *(0.823, 1.520, 2.276, 4.425, 6.333, 8.339),
    ),
    ("baekma-single", "axial_strain"): (
        *(1.516, 2.508, 3.540, 5.140, 7.119, 9.654),
        *(1.506, 2.002, 3.107, 5.083, 7.174, 9.862),
        *(1.500, 2.007, 3.018, 5.023, 7.054, 9.811),
    ),
    ("baekma-double", "volumetric_strain"): (
        *(0.071, 0.981, 1.022, 0.982, 0.714, 0.464),
        *(0.731, 0.971, 1.455, 1.468, 1.657, 1.549),
        *(0.767, 1.063, 1.619, 2.371, 2.754, 2.959),
    ),
    ("baekma-single", "volumetric_strain"): (
        *(0.879, 1.106, 1.223, 1.268, 1.207, 1.037),
        *(1.192, 1.388, 1.813, 2.073, 2.252, 2.333),
        *(1.638, 1.908, 2.353, 3.000, 3.451, 3.863),
    ),
}
PRINTED_SD_PERCENT = {
    ("baekma-double", "axial_strain"): (
        *(0.0818, 0.1891, 0.2732, 0.3752, 0.4561, 0.5387),
        *(0.0491, 0.0835, 0.1916, 0.2830, 0.3629, 0.4316),
        *(0.0738, 0.1313, 0.2826, 0.5749, 0.7970, 0.9990),
    ),
    ("baekma-single", "axial_strain"): (
        *(0.1601, 0.3089, 0.5192, 0.9373, 1.5701, 2.5226),
        *(0.2190, 0.3039, 0.6159, 1.0256, 1.6811, 2.6772),
        *(0.2984, 0.4131, 0.6571, 1.2158, 1.8827, 2.9472),
    ),
    ("baekma-double", "volumetric_strain"): (
        *(0.1401, 0.2544, 0.3697, 0.5142, 0.6353, 0.7616),
        *(0.1196, 0.1596, 0.2676, 0.3626, 0.4594, 0.5548),
        *(0.1268, 0.1953, 0.3648, 0.6777, 0.9156, 1.1466),
    ),
    ("baekma-single", "volumetric_strain"): (
        *(0.1552, 0.2243, 0.2872, 0.3806, 0.5022, 0.6757),
        *(0.2166, 0.2660, 0.3993, 0.5180, 0.6579, 0.8244),
        *(0.3766, 0.4499, 0.5845, 0.8188, 1.0235, 1.2682),
    ),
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
    "Jeong, Song and Kim found that the double surface has the lower COV at all 18 points. Their partial derivatives "
    "hold the plastic work fixed instead of the stress, and they used their correlation matrices as printed, without "
    "repairing them to make them valid. The derivatives here are exact."
)


def baekma_test() -> models.DrainedTriaxial:
    """Return the drained triaxial test of the Baekma river sand study by Jeong, Song and Kim.

    It has the paper's 18 points: six deviator stresses at each of the cell pressures 1, 2 and 4 kgf/cm2. The test holds
    them in kPa.
    """
    sigma3, deviators = (to_kpa(list(values), "kgf/cm2") for values in zip(*_DEVIATORS_KGF_CM2.items(), strict=True))
    return models.DrainedTriaxial(sigma3, deviator=deviators)


def are_its_soils(soils: Sequence[Soil]) -> bool:
    return all(soil.source in SOILS for soil in soils)


def is_its_study(soils: Sequence[Soil], test: Loading) -> bool:
    return are_its_soils(soils) and test == baekma_test()
