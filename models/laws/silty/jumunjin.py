"""Jumunjin sand with non-plastic silt: Tables 1 and 2 of Lee, Kim and Lee (2006), for each silt content."""

import math

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

SILT = (0.0, 0.05, 0.10, 0.15, 0.20)
TABLE_1 = {
    "Gs": (2.61, 2.62, 2.62, 2.64, 2.64),
    "gamma_d_max": (15.69, 16.18, 17.36, 17.75, 18.55),  # kN/m3
    "gamma_d_min": (13.63, 14.02, 14.27, 14.81, 14.80),
    "e_max": (0.878, 0.832, 0.801, 0.772, 0.749),
    "e_min": (0.631, 0.588, 0.490, 0.459, 0.395),
    "D10": (0.43, 0.38, 0.25, math.nan, math.nan),  # mm
    "D60": (0.63, 0.59, 0.59, 0.58, 0.57),
    "Cu": (1.47, 1.55, 2.36, math.nan, math.nan),
}
TABLE_2 = {
    "Q": (5.61, 7.60, 6.78, 6.73, 6.32),
    "R": (-0.31, 0.41, -0.14, 0.18, 0.06),
    "r_squared": (0.97, 0.94, 0.95, 0.97, 0.94),
}
CLEAN_E_MAX = TABLE_1["e_max"][0]


def at_silt(column: str, silt: ArrayLike) -> Array:
    """The table's value at this silt content, interpolated linearly. Beyond the last row it keeps that row's value."""
    return jnp.interp(silt, jnp.array(SILT), jnp.array((TABLE_1 | TABLE_2)[column]))
