"""The relations from which the silty-sand models are built. Relative density and silt content are fractions."""

from typing import Any

import jax.numpy as jnp
from jax import Array

from models.core.newton import newton_root

REFERENCE = 100.0
"""The paper's pA, kPa."""
GREATEST_INDEX = 4.0
ANGLE_PER_DILATANCY = 0.8


def dilatancy_per_index(plane_strain: bool) -> float:
    """The dilatancy angle, in degrees, for each unit of Bolton's index I_R, as Lee, Kim and Lee take it.

    It is Bolton's rise of the friction angle, 5 or 3 times I_R, over 0.8. In triaxial compression that is less than the
    angle which Bolton's rate of dilation, 0.3 I_R, implies.
    """
    return 6.25 if plane_strain else 3.75


def small_strain_modulus(Cg: Any, eg: Any, ng: Any, void_ratio: Any, mean_stress: Any) -> Any:
    """Return Hardin and Black's small-strain shear modulus, G0 = Cg pA (eg - e)^2 / (1 + e) (p' / pA)^ng.

    The reference pressure pA is 100 kPa. This is eq. 1 of Lee, Kim and Lee (2006), which is printed without the leading
    factor pA.

    Args:
        Cg: The modulus number.
        eg: The void ratio at which G0 would be 0: 2.17, or 2.97 for angular grains.
        ng: The exponent on the mean stress.
        void_ratio: The void ratio e.
        mean_stress: The mean effective stress p', in kPa.

    Returns:
        G0, in kPa.
    """
    return Cg * REFERENCE * (eg - void_ratio) ** 2 / (1 + void_ratio) * (mean_stress / REFERENCE) ** ng


def skeleton_void_ratio(void_ratio: Any, silt: Any) -> Any:
    """Return the void ratio of the sand skeleton alone, with the silt counted as void.

    This is eq. 11 of Lee, Kim and Lee (2006).

    Args:
        void_ratio: The void ratio of the whole soil.
        silt: The silt content by weight, as a fraction.
    """
    return (1 + void_ratio) / (1 - silt) - 1


def deviator_at(angle: Array, sigma3: Array) -> Array:
    sine = jnp.sin(jnp.radians(angle))
    return 2 * sigma3 * sine / (1 - sine)


def peak_angle(critical: Array, index: Array, plane_strain: bool) -> Array:
    return critical + ANGLE_PER_DILATANCY * dilatancy_per_index(plane_strain) * jnp.clip(index, 0, GREATEST_INDEX)


def dilatancy_index(density: Array, critical: Array, Q: Array, R: Array, sigma3: Array, plane_strain: bool) -> Array:
    """Bolton's I_R, before it is limited to 0 to 4. It is solved for, since the mean stress at the peak depends on it.

    In plane strain the intermediate stress is taken halfway between the other two.
    """

    def residual(index: Array) -> Array:
        deviator = deviator_at(peak_angle(critical, index, plane_strain), sigma3)
        mean_stress = sigma3 + deviator / (2 if plane_strain else 3)
        return index - density * (Q - jnp.log(100 * mean_stress / REFERENCE)) + R

    index, found = newton_root(residual, jnp.ones_like(sigma3 * density))
    return jnp.where(found, index, jnp.nan)
