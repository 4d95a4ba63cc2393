"""Effective stress as invariants: kPa, compression positive."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array

PA = 101.325
"""Atmospheric pressure, kPa."""


class Stress(NamedTuple):
    """A stress state, held as I1, the deviatoric invariants and the minor principal stress.

    I2 and I3 follow from these. Holding J2 and J3 instead keeps I1^3 - 27 I3, which vanishes on the
    hydrostatic axis, free of cancellation.
    """

    I1: Array
    J2: Array
    J3: Array
    minor: Array

    @classmethod
    def triaxial(cls, sigma3: Array, deviator: Array) -> Self:
        """Triaxial compression: an axial stress of `sigma3 + deviator` in a cell at `sigma3`."""
        return cls(3 * sigma3 + deviator, deviator**2 / 3, 2 * deviator**3 / 27, sigma3)

    @classmethod
    def principal(cls, first: Array, second: Array, third: Array) -> Self:
        """From three principal stresses in any order."""
        mean = (first + second + third) / 3
        a, b, c = first - mean, second - mean, third - mean
        minor = jnp.minimum(jnp.minimum(first, second), third)
        return cls(3 * mean, (a**2 + b**2 + c**2) / 2, a * b * c, minor)

    @property
    def I2(self) -> Array:
        """Lade's second invariant, -(s1 s2 + s2 s3 + s3 s1): negative in compression."""
        return self.J2 - self.I1**2 / 3

    @property
    def I3(self) -> Array:
        """s1 s2 s3."""
        return (self.I1**3 - self.distortion) / 27

    @property
    def distortion(self) -> Array:
        """I1^3 - 27 I3."""
        return 9 * self.I1 * self.J2 - 27 * self.J3
