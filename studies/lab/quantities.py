"""What a column can hold, and the units that each may come in."""

from studies.common.units import KPA_PER_UNIT

NORMAL_STRESSES = tuple(
    stress + basis for stress in ("sigma3", "mean_stress", "sigma1") for basis in ("_effective", "", "_total")
)
"""A name with no ending is a stress whose heading does not say whether it is effective or total."""
WATER_PRESSURES = ("pore_pressure", "excess_pore_pressure", "back_pressure")
STRESSES = ("deviator", *NORMAL_STRESSES, "stress", "half_deviator", "centre_stress", *WATER_PRESSURES)
STRAINS = ("axial_strain", "volumetric_strain", "radial_strain")
RATIOS = ("stress_ratio", "principal_ratio", "normalised_deviator")
"""Each gives the deviator, once the cell pressure is known."""
LABELS = ("test", "stage")
DISPENSABLE = ("volumetric_strain", "radial_strain", "volume_change", "void_ratio", "half_deviator", *WATER_PRESSURES)
"""A test can be read without any of these, so a fault in such a column drops only that column."""
DIMENSIONS = {
    **dict.fromkeys(STRESSES, "stress"),
    **dict.fromkeys((*STRAINS, "void_ratio", *RATIOS, "pore_pressure_ratio"), "ratio"),
    **dict.fromkeys(LABELS, "label"),
    "friction_angle": "angle",
    "displacement": "length",
    "load": "force",
    "volume_change": "volume",
}
FORMS = {
    "specimen_height": "displacement",
    "displacement_increment": "displacement",
    "shear_strain": "axial_strain",
    "deviator_ratio": "principal_ratio",
    "mohr_ratio": "principal_ratio",
}
"""Other things that a column may hold, each with the quantity that is worked out from it."""

_PSF = KPA_PER_UNIT["psf"]
FACTORS = {
    "stress": KPA_PER_UNIT
    | {"GPa": 1e6, "hPa": 0.1, "atm": 101.325, "tf/m2": 9.80665}
    | {"ksi": 1000 * KPA_PER_UNIT["psi"], "ksf": 1000 * _PSF, "tsf": 2000 * _PSF},
    "ratio": {"percent": 0.01, "fraction": 1.0, "permille": 1e-3, "microstrain": 1e-6},
    "length": {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "in": 25.4}
    | {"mm/100": 0.01, "mm/500": 0.002, "in/1000": 0.0254, "in/10000": 0.00254},
    "force": {"N": 1.0, "kN": 1000.0, "kgf": 9.80665, "lbf": 4.4482216152605},
    "volume": {"mm3": 1.0, "cm3": 1000.0, "in3": 25.4**3},
    "angle": {"degrees": 1.0},
    "time": {"time": 1.0},
}
"""The factors that convert each unit to kPa, fractions, mm, N, mm3 or degrees."""
UNIT_DIMENSIONS = {unit: dimension for dimension, factors in FACTORS.items() for unit in factors}


def base(quantity: str) -> str:
    return quantity.removesuffix("_effective").removesuffix("_total")
