"""Hardening Soil as it is entered in PLAXIS, and the combinations of its parameters that are possible."""

import dataclasses
import math
from operator import attrgetter
from typing import Any, ClassVar, Self

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.model import Ratio, StrainParts
from models.laws.mohr_coulomb import drained
from models.laws.mohr_coulomb.envelope import ON_THE_LIMIT, STEEP, unless_fixed_there
from models.laws.mohr_coulomb.hardening import Hardening, Internal
from models.laws.mohr_coulomb.internal import STIFFEST_START, internal_constants, oedometer_limits, unloading_limit

_LEAST_UNLOADING = 2
# A fit keeps Eur_ref this far above the value that leaves Eoed_ref no range.
_SOME_ROOM = 1.02
# If fixed values leave Eoed_ref no range, draws still need one, so it is given this narrow one. They are then counted
# as inadmissible.
_NARROWEST = 0.999
# Many soils fit best at the limit m = 1. This keeps a fit about as far from it as the mean of what the tests allow.
_GENTLE = 6


class HardeningSoil(Hardening):
    """The Hardening Soil model (Schanz, Vermeer and Bonnier 1999), with its parameters as they are entered in PLAXIS.

    It has hyperbolic shear hardening, a cap and the Mohr-Coulomb failure envelope. Its internal constants are solved
    for, so that simulated tests return `E50_ref`, `Eoed_ref` and `K0_nc`. Not every combination of values allows that,
    and `fault` says what to change. `parameters()` gives the meaning, unit and admissible range of each parameter.
    """

    name = "hardening-soil"
    title = "Hardening Soil"
    assumes_normal_consolidation = True
    usually_fitted = ("m", "nu_ur", "Rf", "K0_nc")
    regression_pairs = (("c", "phi"), ("E50_ref", "m"))
    measured_by: ClassVar = {
        "shear": laboratory.CURVES,
        "compression": laboratory.OEDOMETER,
        "elastic": laboratory.UNLOADING,
        "failure": laboratory.STRENGTH,
        "dilatancy": laboratory.VOLUME,
    }

    solved: Any = dataclasses.field(default=None, repr=False)
    """The internal constants, once a solver has asked for them."""

    @classmethod
    def matches_loops(cls) -> bool:
        return True

    @classmethod
    def ratios(cls) -> dict[str, Ratio]:
        """Return the parameters that are stated as multiples. Each usual range is centred on the customary multiple."""
        secant, jaky = attrgetter("E50_ref"), "Jaky's 1 - sin(phi)"
        return super().ratios() | {
            # On the scale of a plain range, an m near 1 would seem undetermined however well the tests gave it.
            "m": Ratio("1", (0.45, 0.95), lambda _: jnp.ones(()), lambda _: (0.0, 1.0)),
            "K0_nc": Ratio(jaky, (0.85, 1 / 0.85), lambda own: 1 - own.friction, lambda own: (own._least_k0, 1.0)),
            "Eur_ref": Ratio("E50_ref", (1.5, 6), secant, lambda own: (own._least_unloading, jnp.inf)),
            "Eoed_ref": Ratio("E50_ref", (0.625, 1.6), secant, cls._open_oedometer_limits),
        }

    @property
    def internal(self) -> Internal:
        """The internal constants, which are the initial modulus `Ei_ref` and the cap's shape and hardening modulus."""
        return internal_constants(self) if self.solved is None else self.solved

    def prepared(self) -> Self:
        return dataclasses.replace(self, solved=self.internal)

    def strain_parts(self, sigma3: Array, deviator: Array) -> StrainParts:
        return drained.strain_parts(self.prepared(), sigma3, deviator)

    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        return drained.deviator_at(self.prepared(), sigma3, axial_strain)

    @property
    def _active_ratio(self) -> Array:
        """The least sigma3 / sigma1 that the soil bears at sigma1 = p_ref."""
        return 1 - 2 * self.shear_strength(self.p_ref) / ((1 + self.friction) * self.p_ref)

    @property
    def _least_k0(self) -> Array:
        """The least K0_nc of a fit: the active ratio, or the elastic K0 if that is higher, as PLAXIS asks."""
        return jnp.maximum(self._active_ratio, self.nu_ur / (1 - self.nu_ur))

    @property
    def _least_unloading(self) -> Array:
        return jnp.maximum(_LEAST_UNLOADING * self.E50_ref, _SOME_ROOM * unloading_limit(self))

    def _open_oedometer_limits(self) -> tuple[Array, Array]:
        least, greatest = oedometer_limits(self)
        return jnp.where((least > 0) & (least < _NARROWEST * greatest), least, _NARROWEST * greatest), greatest

    def margins(self, sigma3: Array) -> dict[str, Array]:
        ratio = self.at_rest_ratio
        return super().margins(sigma3) | {
            "Eur_ref >= 2 E50_ref": self.Eur_ref / self.E50_ref - _LEAST_UNLOADING + ON_THE_LIMIT,
            "a K0_nc between the active ratio and 1": jnp.minimum(ratio - self._active_ratio, 1 - ratio),
            "an Eoed_ref / E50_ref in the range that the other parameters allow": self.internal.Ei_ref,
        }

    def margins_in_a_fit(self, sigma3: Array) -> dict[str, Array]:
        least, greatest = oedometer_limits(self)
        return super().margins_in_a_fit(sigma3) | {
            "m <= 1": _GENTLE * unless_fixed_there(1 - self.m),
            "Eur_ref above its least": STEEP * unless_fixed_there(self.Eur_ref / self._least_unloading - 1),
            "K0_nc above its least": STEEP * (1 - self._least_k0 / self.at_rest_ratio),
            "Eoed_ref above its least": STEEP * (1 - least / self.Eoed_ref),
            "a convex cap": STEEP * (1 - self.Eoed_ref / greatest),
        }

    def cautions(self, sigma3: Array, plane_strain: bool = False) -> list[str]:
        initial, shape, _ = map(float, self.internal)
        if shape < 0:
            fault = "high that the cap (the yield surface for compression) is slightly concave"
        elif initial > STIFFEST_START * float(self.Eur_ref):
            fault = "low, for this Eur_ref, that the start of shearing is almost purely elastic"
        else:
            return []
        return [f"Eoed_ref is so {fault}. The model runs here, but PLAXIS may refuse the set. {self._what_would_do()}"]

    def fault(self) -> str | None:
        if fault := super().fault():
            return fault
        secant, unloading = float(self.E50_ref), float(self.Eur_ref)
        if unloading < (_LEAST_UNLOADING - ON_THE_LIMIT) * secant:
            return (
                f"Eur_ref / E50_ref is {unloading / secant:.3g}, and must be {_LEAST_UNLOADING} or more. Give an "
                f"Eur_ref of at least {_LEAST_UNLOADING * secant:,.0f} kPa; three times E50_ref is customary."
            )
        ratio, active, jaky = float(self.at_rest_ratio), float(self._active_ratio), float(1 - self.friction)
        if not active < ratio < 1:
            return (
                f"K0_nc is {ratio:.3g}, but it must lie between the active earth pressure ratio of this soil and 1. "
                f"Give a value between {max(active, 0):.3g} and "
                f"1{f', such as 1 - sin(phi) = {jaky:.3g}' * (jaky < 1)}."
            )
        return None if math.isfinite(self.internal.Ei_ref) else self._about_the_cap()

    def _about_the_cap(self) -> str:
        if self.Eoed_ref > oedometer_limits(self)[1]:
            fault = (
                "high: elasticity and shear hardening alone would give more strain in an oedometer than Eoed_ref allows"
            )
        else:
            fault = "low: elasticity and the cap alone would give more strain in a triaxial test than E50_ref allows"
        stated = f"Eoed_ref / E50_ref is {float(self.Eoed_ref) / float(self.E50_ref):.3g}"
        return f"{stated}, which is too {fault}. {self._what_would_do()}"

    def _what_would_do(self) -> str:
        secant, (least, greatest) = float(self.E50_ref), map(float, oedometer_limits(self))
        if not 0 < least < greatest:
            unloading, enough = float(self.Eur_ref) / secant, 1.1 * float(unloading_limit(self)) / secant
            return (
                f"No Eoed_ref suits K0_nc = {float(self.at_rest_ratio):.3g} with Eur_ref / E50_ref = {unloading:.3g}. "
                f"Raise that ratio to {enough:.2g} or more, or lower K0_nc."
            )
        return (
            f"With the other values as they are, a ratio to E50_ref from {_range(least / secant, greatest / secant)} "
            f"would do, which is an Eoed_ref from {_range(least, greatest)} kPa. A higher Eur_ref widens that range."
        )


def _range(least: float, greatest: float) -> str:
    """The range as text, to three significant figures, rounded inwards."""
    low, high = (10.0 ** (math.floor(math.log10(each)) - 2) for each in (least, greatest))
    return f"{math.ceil(least / low) * low:,.10g} to {math.floor(greatest / high) * high:,.10g}"
