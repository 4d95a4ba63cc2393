"""Effective stress as invariants: kPa, compression positive."""

from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

PA = 101.325
"""Atmospheric pressure, in kPa."""
TO_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_TIED = 1e-9


class Stress(NamedTuple):
    """A state of effective stress, held as its invariants. Stresses are in kPa, with compression positive.

    I2 and I3 are computed from these. Holding J2 and J3 instead keeps I1^3 - 27 I3, which vanishes on the hydrostatic
    axis, free of rounding error from cancellation.

    Attributes:
        I1: The sum of the principal stresses, which is three times the mean stress.
        J2: The second invariant of the deviatoric stress, which is q^2 / 3.
        J3: The third invariant of the deviatoric stress.
        minor: The minor principal stress.
        major: The major principal stress.
    """

    I1: Array
    J2: Array
    J3: Array
    minor: Array
    major: Array

    @classmethod
    def triaxial(cls, sigma3: Array, deviator: Array) -> Self:
        """Return the state in triaxial compression, at the cell pressure `sigma3` and this deviator stress."""
        return cls(3 * sigma3 + deviator, deviator**2 / 3, 2 * deviator**3 / 27, sigma3, sigma3 + deviator)

    @classmethod
    def principal(cls, first: Array, second: Array, third: Array) -> Self:
        """Return the state with these three principal stresses, in any order."""
        mean = (first + second + third) / 3
        a, b, c = first - mean, second - mean, third - mean
        minor, major = (pick(pick(first, second), third) for pick in (jnp.minimum, jnp.maximum))
        return cls(3 * mean, (a**2 + b**2 + c**2) / 2, a * b * c, minor, major)

    @classmethod
    def tensor(cls, components: Array) -> Self:
        """Return the state with these six components, in the order xx, yy, zz, xy, yz, zx."""
        mean, (xy, yz, zx) = components[:3].mean(), components[3:]
        a, b, c = components[:3] - mean
        second = (a**2 + b**2 + c**2) / 2 + xy**2 + yz**2 + zx**2
        third = a * b * c + 2 * xy * yz * zx - a * yz**2 - b * zx**2 - c * xy**2
        return cls(3 * mean, second, third, *_outer_eigenvalues(components[TO_MATRIX]))

    @classmethod
    def plane(cls, components: Array) -> Self:
        """Return the state with the components xx, yy, zz and xy, where z is a principal axis.

        It is faster than `tensor`.
        """
        xx, yy, zz, xy = components
        mean = (xx + yy + zz) / 3
        a, b, c = xx - mean, yy - mean, zz - mean
        square, closeness = (xx - yy) ** 2 / 4 + xy**2, _TIED * jnp.abs(mean)
        apart = square > closeness**2
        radius = jnp.where(apart, jnp.sqrt(jnp.where(apart, square, 1.0)), 0.0)

        def outer(sign: int) -> Array:
            in_plane = (xx + yy) / 2 + sign * radius
            tied = jnp.where(apart, (in_plane + zz) / 2, mean)
            return jnp.where(
                jnp.abs(in_plane - zz) <= closeness, tied, jnp.where(sign * (in_plane - zz) > 0, in_plane, zz)
            )

        return cls(3 * mean, (a**2 + b**2 + c**2) / 2 + xy**2, (a * b - xy**2) * c, outer(-1), outer(1))

    @property
    def I2(self) -> Array:
        """Lade's second invariant, -(s1 s2 + s2 s3 + s3 s1), which is negative in compression."""
        return self.J2 - self.I1**2 / 3

    @property
    def I3(self) -> Array:
        """The third invariant, s1 s2 s3, which is the product of the principal stresses."""
        return (self.I1**3 - self.distortion) / 27

    @property
    def distortion(self) -> Array:
        """I1^3 - 27 I3, which is 0 under isotropic stress and grows with shear."""
        return 9 * self.I1 * self.J2 - 27 * self.J3


def _outer_eigenvalues(matrix: Array) -> list[Array]:
    """The least and the greatest eigenvalue, as their expansions to second order about the present axes.

    Equal eigenvalues are averaged, so the derivatives stay finite and do not depend on the axes chosen.
    """
    values, axes = jnp.linalg.eigh(jax.lax.stop_gradient(matrix))
    turned, outer = axes.T @ matrix @ axes, []
    for gaps in (values - values[0], values - values[-1]):
        tied = jnp.abs(gaps) <= _TIED * jnp.abs(values).max()
        shifted = jnp.diag(turned) - turned**2 @ jnp.where(tied, 0.0, 1 / jnp.where(tied, 1.0, gaps))
        outer.append(jnp.sum(jnp.where(tied, shifted, 0.0)) / tied.sum())
    return outer
