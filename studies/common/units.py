"""Units of stress. Inside the toolkit every stress is in kPa."""

from collections.abc import Sequence
from typing import Any

from studies.common.errors import require_choice

_POUND_FORCE_KN = 0.45359237 * 9.80665 / 1000
KPA_PER_UNIT = {
    "kPa": 1.0,
    "MPa": 1000.0,
    "Pa": 0.001,
    "kgf/cm2": 98.0665,
    "psi": _POUND_FORCE_KN / 0.0254**2,
    "psf": _POUND_FORCE_KN / 0.3048**2,
    "bar": 100.0,
}
_SPELLINGS = {unit.lower(): unit for unit in KPA_PER_UNIT} | {
    "kg/cm2": "kgf/cm2",
    "kn/m2": "kPa",
    "mn/m2": "MPa",
    "n/mm2": "MPa",
    "n/m2": "Pa",
}


def stress_unit(spelling: str) -> str:
    """The unit's standard name."""
    unit = _SPELLINGS.get(spelling.strip().lower().replace("²", "2").replace("^", ""), spelling)
    require_choice("unit", unit, list(KPA_PER_UNIT))
    return unit


def to_kpa(stress: Any, unit: str) -> Any:
    """Convert a stress to kPa, the unit that the Python functions take.

    Args:
        stress: A number, an array, or a list or tuple of them, which may be nested.
        unit: The unit of `stress`: `kPa`, `MPa`, `Pa`, `kgf/cm2`, `psi`, `psf` or `bar`. Case does not matter, and
            spellings such as `kN/m2` and `N/mm2` are understood too.

    Returns:
        The stress in kPa, in the same shape. A tuple becomes a list.

    Raises:
        InputError: if the unit is not known.
    """
    if isinstance(stress, list | tuple):
        return [to_kpa(entry, unit) for entry in stress]
    return stress * KPA_PER_UNIT[stress_unit(unit)]


def from_kpa(stress: Any, unit: str) -> Any:
    return stress / KPA_PER_UNIT[stress_unit(unit)]


def as_typed(stress: float, unit: str) -> float:
    """A stress that the user gave, back in their unit without the rounding error of the round trip."""
    return stress if stress_unit(unit) == "kPa" else float(f"{from_kpa(stress, unit):.15g}")


def stress_text(stress: float, unit: str) -> str:
    return f"{significant(from_kpa(stress, unit), 4)} {stress_unit(unit)}"


def stress_range(stresses: Sequence[float], unit: str) -> str:
    """The stresses' range as text, such as "100 to 400 kPa", to three significant figures."""
    ends = dict.fromkeys(significant(from_kpa(end(stresses), unit), 3) for end in (min, max))
    return f"{' to '.join(ends)} {stress_unit(unit)}"


def amount_text(quantity: str, value: float, unit: str) -> str:
    """A value of any output or control, with its unit."""
    from models.core.quantities import (
        is_strain,
        unit_of,  # the command line's help must not load the models
    )

    if unit_of(quantity) == "kPa":
        return stress_text(value, unit)
    if is_strain(quantity):
        return f"{significant(100 * value, 4)}%"
    return f"{significant(value, 4)} {unit_of(quantity)}".removesuffix(" -")


def significant(value: float, digits: int) -> str:
    """Rounded for reading, with no exponent on stresses in Pa."""
    return f"{float(f'{value:.{digits}g}'):.12g}"
