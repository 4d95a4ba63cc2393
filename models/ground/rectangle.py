"""A rectangle as a circle of equal area or as a strip, and the error of that on elastic ground.

Each settlement is at the centre of a flexible load, from the strains of a half-space down to the base (Steinbrenner).
"""

import math

_POISSON = 0.3
_LONG = 3


def stand_in(width: float, length: float, thickness: float) -> tuple[bool, float, float]:
    """The circle or strip that stands for a rectangle: whether it is a circle, its width, and its relative error."""
    exact, diameter = of_rectangle(width, length, thickness), 2 * math.sqrt(width * length / math.pi)
    as_circle, as_strip = of_circle(diameter, thickness) / exact - 1, of_strip(width, thickness) / exact - 1
    if length >= _LONG * width and abs(as_strip) < abs(as_circle):
        return False, width, as_strip
    return True, diameter, as_circle


def _combined(first: float, second: float) -> float:
    """For a pressure and a modulus of 1."""
    return (1 - _POISSON**2) * first + (1 - _POISSON - 2 * _POISSON**2) * second


def of_rectangle(width: float, length: float, thickness: float) -> float:
    a, b, h = length / 2, width / 2, thickness
    first = a * (math.asinh(b / a) - math.asinh(b / math.hypot(a, h)))
    first += b * (math.asinh(a / b) - math.asinh(a / math.hypot(b, h)))
    return _combined(first, h / 2 * math.atan(a * b / (h * math.hypot(a, b, h)))) * 4 / math.pi


def of_circle(diameter: float, thickness: float) -> float:
    radius, slant = diameter / 2, math.hypot(diameter / 2, thickness)
    return _combined(2 * radius * (1 - radius / slant), thickness * (1 - thickness / slant))


def of_strip(width: float, thickness: float) -> float:
    half = width / 2
    first = 2 * half * math.log(math.hypot(half, thickness) / half)
    return _combined(first, thickness * math.atan(half / thickness)) * 2 / math.pi
