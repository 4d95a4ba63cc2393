"""Jaky's line, and Mayne and Kulhawy's cycle (eq. 1-5 of Song), continued over any history."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.at_rest import AtRest
from models.core.model import SoilModel
from models.core.parameter import parameter
from models.laws.k0 import song_tables


def jaky(angle: Array) -> Array:
    return 1 - jnp.sin(jnp.radians(angle))


def capped(horizontal: Array, vertical: Array, passive: Array) -> Array:
    """The horizontal stress, limited to `passive` times the vertical stress. A `passive` of 0 means no limit."""
    return jnp.where((passive > 0) & (horizontal > passive * vertical), passive * vertical, horizontal)


class ByFriction(AtRest):
    phi: Array = parameter("friction angle", unit="deg", group="loading", above=0, below=90, usual=(20, 45))


class ByCoefficients(AtRest):
    K0: Array = parameter(
        "horizontal over vertical stress in first loading", group="loading", above=0, usual=(0.3, 0.7)
    )
    alpha: Array = parameter("exponent of K0 on OCR", group="unloading", at_least=0, at_most=1, usual=(0.3, 0.8))


class Limited(AtRest):
    Kp: Array = parameter("passive limit on K0; 0 for none", group="unloading", at_least=0, default=0.0)

    def conditions(self, sigma3: Array) -> dict[str, Array]:
        return super().conditions(sigma3) | {"Kp of 1 or more, or 0 for no limit": (self.Kp >= 1) | (self.Kp == 0)}


class Jaky(ByFriction):
    name = "k0-jaky"
    title = "Jaky's K0, which does not remember unloading"

    def horizontal_stress(self, vertical: Array, cycles: Array) -> Array:
        return jaky(self.phi) * vertical


class _Cycling(Limited):
    """Each unloading is a power law from where it starts. Each reloading is straight until it meets the K0 line."""

    @abstractmethod
    def coefficients(self, log_cycle: Array) -> tuple[Array, Array, Array]:
        """K0, alpha and m_r."""

    def horizontal_stress(self, vertical: Array, cycles: Array) -> Array:
        def move(before: Array, leg: tuple[Array, ...]) -> tuple[Array, Array]:
            start, end, log_ratio, log_cycle = leg
            k0, alpha, slope = self.coefficients(log_cycle)
            unloaded = before * jnp.exp((1 - jnp.clip(alpha, 0, 1)) * log_ratio)
            reloaded = jnp.maximum(before + jnp.minimum(slope, k0) * (end - start), k0 * end)
            after = capped(jnp.where(end < start, unloaded, reloaded), end, self.Kp)
            return after, after

        starts = jnp.append(vertical[0], vertical[:-1])
        first = self.coefficients(jnp.zeros(()))[0] * vertical[0]
        return jax.lax.scan(move, first, (starts, vertical, jnp.log(vertical / starts), jnp.log(cycles)))[1]


class MayneKulhawy(_Cycling, ByCoefficients):
    name = "k0-mayne-kulhawy"
    title = "Mayne and Kulhawy's K0 in unloading and reloading"

    m_r: Array = parameter("slope of reloading, up to K0", group="reloading", above=0, usual=(0.15, 0.55))
    alpha_trend: Array = parameter("rise of alpha with ln(cycle)", group="cycles", default=0.0, usual=(-0.05, 0.1))
    m_r_trend: Array = parameter("exponent of m_r on the cycle number", group="cycles", default=0.0, usual=(-0.2, 0.05))

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return MayneKulhawyByFriction if "phi" in names else cls

    def coefficients(self, log_cycle: Array) -> tuple[Array, Array, Array]:
        return self.K0, self.alpha + self.alpha_trend * log_cycle, self.m_r * jnp.exp(self.m_r_trend * log_cycle)


class MayneKulhawyByFriction(_Cycling, ByFriction):
    name = "k0-mayne-kulhawy-phi"
    title = "Mayne and Kulhawy's K0, with alpha = sin phi and m_r = 0.75 K0"

    def coefficients(self, log_cycle: Array) -> tuple[Array, Array, Array]:
        return jaky(self.phi), 1 - jaky(self.phi), 0.75 * jaky(self.phi)


@cache
def song_planes() -> np.ndarray:
    """K0, alpha and ln m_r, each as a plane over (1, density, ln cycle), fitted to Song's Table 8.

    His loops close on the K0 line, so each slope of reloading also gives the exponent of the unloading before it.
    """
    top, bottom = song_tables.PROGRAMMES[3][:2]
    places, values = [], []
    for cycle, slopes in song_tables.TABLE_8.items():
        for density, k0, slope in zip(song_tables.DENSITIES, song_tables.TABLE_8_K0, slopes, strict=True):
            alpha = math.log((k0 * top - slope * (top - bottom)) / (k0 * bottom)) / math.log(top / bottom)
            places.append([1, density, math.log(cycle)])
            values.append([k0, alpha, math.log(slope)])
    return np.linalg.lstsq(np.array(places), np.array(values))[0].T


class Song(_Cycling):
    name = "k0-song"
    title = "Mayne and Kulhawy's K0, with Song's dependence on density and cycles for Jumunjin sand"

    Dr: Array = parameter("relative density, as a fraction", group="loading", at_least=0, at_most=1, usual=(0.3, 0.9))

    def coefficients(self, log_cycle: Array) -> tuple[Array, Array, Array]:
        tested = jnp.minimum(log_cycle, math.log(max(song_tables.TABLE_8)))
        k0, alpha, log_slope = (a + b * self.Dr + c * tested for a, b, c in song_planes())
        return k0, alpha, jnp.exp(log_slope)

    def cautions(self, sigma3: Any) -> list[str]:
        loosest, densest = song_tables.DENSITIES
        outside = (
            f"The relative density, {self.Dr:.0%}, is outside the {loosest:.0%} to {densest:.0%} that Song tested, so "
            "the result is an extrapolation."
        )
        return [] if loosest <= self.Dr <= densest else [outside]
