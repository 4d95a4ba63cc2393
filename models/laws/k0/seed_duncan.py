"""Seed and Duncan's multi-cycle model, as Song describes it.

docs/reference/k0.md says what is assumed where Song gives no rule.
"""

from abc import abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core.model import SoilModel
from models.core.parameter import parameter
from models.laws.k0.mayne_kulhawy import ByCoefficients, ByFriction, Limited, capped, jaky

_RECOMMENDED_BETA = 0.6
_BETA = (
    "where reloading meets the K0 line: 0 at the horizontal stress locked in by unloading, 1 at the greatest past "
    "stress"
)


class _Point(NamedTuple):
    vertical: Array
    horizontal: Array


class _Memory(NamedTuple):
    now: _Point
    greatest: Array
    """The vertical stress of MPLP, the maximum past loading point."""
    least: _Point
    """CMUP, the minimum unloading point since then."""
    top: _Point
    """RMLP, the recent maximum loading point."""
    rejoin: Array
    """The vertical stress of R, where reloading meets the K0 line."""


class _Remembering(Limited):
    @property
    @abstractmethod
    def coefficients(self) -> tuple[Array, Array, Array]:
        """K0, alpha and beta."""

    def horizontal_stress(self, vertical: Array, cycles: Array) -> Array:
        def move(memory: _Memory, target: Array) -> tuple[_Memory, Array]:
            down, up = self._unloaded(memory, target), self._loaded(memory, target)
            after = jax.tree.map(lambda a, b: jnp.where(target < memory.now.vertical, a, b), down, up)
            after = jax.tree.map(lambda a, b: jnp.where(target == memory.now.vertical, a, b), memory, after)
            return after, after.now.horizontal

        start = _Point(vertical[0], self.coefficients[0] * vertical[0])
        return jax.lax.scan(move, _Memory(start, vertical[0], start, start, vertical[0]), vertical)[1]

    def _loaded(self, memory: _Memory, target: Array) -> _Memory:
        k0, (vertical, horizontal) = self.coefficients[0], memory.now
        short = target < memory.rejoin
        share = (target - vertical) / jnp.where(short, memory.rejoin - vertical, 1.0)
        now = _Point(target, jnp.where(short, horizontal + share * (k0 * memory.rejoin - horizontal), k0 * target))
        least = jax.tree.map(lambda new, old: jnp.where(target > memory.greatest, new, old), now, memory.least)
        return _Memory(now, jnp.maximum(memory.greatest, target), least, now, jnp.maximum(memory.rejoin, target))

    def _unloaded(self, memory: _Memory, target: Array) -> _Memory:
        (k0, alpha, beta), top, least = self.coefficients, memory.top, memory.least
        virgin = capped(k0 * target * jnp.exp(alpha * jnp.log(memory.greatest / target)), target, self.Kp)
        above = (target > least.vertical) & (target < top.vertical)
        span = jnp.where(above, top.vertical / least.vertical, 2.0)
        shift = top.horizontal - k0 * top.vertical
        ratio = (least.horizontal - shift) / (k0 * least.vertical)
        exponent = jnp.log(jnp.maximum(ratio, 1)) / jnp.log(span)
        curve = k0 * target * jnp.exp(exponent * jnp.log(top.vertical / target)) + shift
        # Where the shift would put CMUP under the K0 line, the curve has flattened to its chord.
        chord = least.horizontal + (top.horizontal - least.horizontal) * (target / least.vertical - 1) / (span - 1)
        now = _Point(target, jnp.where(above, jnp.minimum(jnp.where(ratio > 1, curve, chord), virgin), virgin))

        deeper = target < least.vertical
        rejoin = (1 - beta) * virgin / k0 + beta * memory.greatest
        least = jax.tree.map(lambda new, old: jnp.where(deeper, new, old), now, least)
        return memory._replace(now=now, least=least, rejoin=jnp.where(deeper, rejoin, memory.rejoin))


class SeedDuncan(_Remembering, ByCoefficients):
    name = "k0-seed-duncan"
    title = "Seed and Duncan's multi-cycle K0"

    beta: Array = parameter(_BETA, group="reloading", at_least=0, at_most=1, usual=(0.4, 0.98))

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return SeedDuncanByFriction if "phi" in names else cls

    @property
    def coefficients(self) -> tuple[Array, Array, Array]:
        return self.K0, self.alpha, self.beta


class SeedDuncanByFriction(_Remembering, ByFriction):
    name = "k0-seed-duncan-phi"
    title = "Seed and Duncan's multi-cycle K0, with Jaky's K0 and alpha = sin phi"

    beta: Array = parameter(
        _BETA, group="reloading", at_least=0, at_most=1, default=_RECOMMENDED_BETA, usual=(0.4, 0.98)
    )

    @property
    def coefficients(self) -> tuple[Array, Array, Array]:
        return jaky(self.phi), 1 - jaky(self.phi), self.beta
