"""The units of what tests control and give."""

_STRESSES = ("deviator", "stress", "pressure", "modulus", "sigma3")


def unit_of(quantity: str) -> str:
    """kPa, deg, or - for a strain or another ratio."""
    return "kPa" if quantity.endswith(_STRESSES) else "deg" if quantity.endswith("angle") else "-"


def is_stress(quantity: str) -> bool:
    return unit_of(quantity) == "kPa"


def is_strain(quantity: str) -> bool:
    return "strain" in quantity
