"""Lee, Lee and Oh's two sets of parameters for Mooan clay, and the tests in which they are set against each other."""

import models
from studies.common.units import to_kpa

SOILS = ("mooan-cubical", "mooan-cylindrical")
PRINTED_PARAMETER_COUNT = 10
PRINTED_PLASTICITY = {"liquid limit": 56, "plastic limit": 23, "plasticity index": 33}
"""Table 1, in percent."""
PRINTED_STATE = {"Gs": 2.68, "water content": 0.438, "density": 1.7}
"""Table 1. The density is in g/cm3."""
SAID_TO_DIFFER = ("t", "alpha")
"""The parameters that the paper's conclusion names as differing considerably between the sets."""
_PRESSURES_KGF_CM2 = [1, 3, 5]
_STRAINS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.15)


def mooan_tests(sigma3: list[float] | None = None) -> list[models.ElementTest]:
    """Undrained triaxial and plane-strain loading, by default over the paper's range of pressures."""
    cells = sigma3 or to_kpa(_PRESSURES_KGF_CM2, "kgf/cm2")
    return [models.ElementTest(path, cells, strain=_STRAINS) for path in ("undrained", "plane-strain-undrained")]
