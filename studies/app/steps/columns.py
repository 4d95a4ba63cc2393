"""The lists from which a user says what a column holds."""

from studies.lab.quantities import DIMENSIONS, FACTORS, FORMS

IGNORED = "ignore"
_USUAL = {
    "axial_strain": "axial strain",
    "deviator": "deviator stress q",
    "volumetric_strain": "volumetric strain",
    "sigma3_effective": "effective cell pressure",
    "sigma3_total": "total cell pressure",
    "pore_pressure": "pore pressure",
    "excess_pore_pressure": "excess pore pressure",
    "back_pressure": "back pressure",
    "mean_stress_effective": "mean effective stress p'",
    "sigma1_effective": "effective axial or vertical stress",
    "void_ratio": "void ratio",
    "displacement": "axial displacement",
    "load": "axial force",
    "volume_change": "volume change",
    "test": "name of the test",
    "stage": "stage of the test",
}
_RARER = {
    "sigma3": "cell pressure",
    "sigma1": "axial or vertical stress",
    "sigma1_total": "total axial or vertical stress",
    "mean_stress": "mean stress p",
    "mean_stress_total": "total mean stress p",
    "stress": "applied stress",
    "half_deviator": "half the deviator stress, t",
    "centre_stress": "centre of Mohr's circle, s",
    "stress_ratio": "stress ratio q/p'",
    "principal_ratio": "ratio of the principal stresses",
}
QUANTITIES = _USUAL | {
    name: _RARER.get(name, name.replace("_", " ")) for name in (*DIMENSIONS, *FORMS) if name not in _USUAL
}
"""Each in words, the usual ones first."""
ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp932", "cp949", "cp950", "gb18030")


def units_of(quantity: str) -> list[str]:
    dimension = DIMENSIONS.get(FORMS.get(quantity, quantity), "")
    return [] if quantity == "void_ratio" else list(FACTORS.get(dimension, ()))
