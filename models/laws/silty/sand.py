"""A sand whose peak strength follows from its density by Bolton's relation."""

import dataclasses
from abc import ABC, abstractmethod
from typing import ClassVar, Self

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core import laboratory
from models.core.model import SoilModel
from models.core.parameter import parameter
from models.laws.silty import jumunjin
from models.laws.silty.relations import (
    GREATEST_INDEX,
    deviator_at,
    dilatancy_index,
    dilatancy_per_index,
    peak_angle,
    skeleton_void_ratio,
)


class Sand(SoilModel, ABC):
    has_peak_formula = True
    needs_void_ratio = True
    measured_by: ClassVar = {
        "state": "measurements of density and silt content",
        "failure": laboratory.STRENGTH,
        "limits": "tests of the greatest and least density",
        "stiffness": "resonant-column or bender-element tests",
        "degradation": laboratory.CURVES,
    }

    Dr: Array = parameter("relative density, as a fraction", group="state", at_least=0, at_most=1)
    phi_crit: Array = parameter(
        "critical friction angle", unit="deg", group="failure", above=0, below=60, usual=(28, 38)
    )

    @property
    @abstractmethod
    def bolton_constants(self) -> tuple[Array, Array]:
        """Q and R."""

    @property
    @abstractmethod
    def void_ratio_limits(self) -> tuple[Array, Array]:
        """e_min and e_max."""

    @property
    def void_ratio(self) -> Array:
        least, most = self.void_ratio_limits
        return most - self.Dr * (most - least)

    def at_void_ratio(self, void_ratio: Array) -> Self:
        (least, most), known = self.void_ratio_limits, ~jnp.isnan(void_ratio)
        density = (most - jnp.where(known, void_ratio, 0.0)) / jnp.where(known, most - least, 1.0)
        return dataclasses.replace(self, Dr=jnp.where(known, jnp.clip(density, 0, 1), self.Dr))

    def index(self, sigma3: Array, plane_strain: bool = False) -> Array:
        return dilatancy_index(self.Dr, self.phi_crit, *self.bolton_constants, sigma3, plane_strain)

    def peak_angle(self, sigma3: Array, plane_strain: bool = False) -> Array:
        return peak_angle(self.phi_crit, self.index(sigma3, plane_strain), plane_strain)

    def peak(self, sigma3: Array, plane_strain: bool) -> dict[str, Array]:
        index = self.index(sigma3, plane_strain)
        angle = peak_angle(self.phi_crit, index, plane_strain)
        return {
            "deviator": deviator_at(angle, sigma3),
            "peak_angle": angle,
            "dilatancy_angle": dilatancy_per_index(plane_strain) * jnp.clip(index, 0, GREATEST_INDEX),
        }

    def strength(self, sigma3: Array) -> Array:
        return deviator_at(self.peak_angle(sigma3), sigma3)

    def cautions(self, sigma3: Array, plane_strain: bool = False) -> list[str]:
        index = np.asarray(self.index(sigma3, plane_strain))
        outside = (index < 0) | (index > GREATEST_INDEX)
        return [
            f"At sigma3 = {cell:.4g} kPa, Bolton's dilatancy index I_R is {value:.2f}, outside the 0 to 4 in which "
            "his relation holds. The nearer of 0 and 4 is used instead."
            for cell, value in zip(np.asarray(sigma3)[outside], index[outside], strict=True)
        ]


class OwnSand(Sand):
    """A sand whose Bolton constants and limiting void ratios are given as parameters."""

    Q: Array = parameter("Bolton's Q, for p' in kPa", group="failure", usual=(5, 12))
    R: Array = parameter("Bolton's R", group="failure", usual=(-1, 2))
    e_min: Array = parameter("least void ratio", group="limits", above=0)
    e_max: Array = parameter("greatest void ratio", group="limits", above=0)

    @property
    def bolton_constants(self) -> tuple[Array, Array]:
        return self.Q, self.R

    @property
    def void_ratio_limits(self) -> tuple[Array, Array]:
        return self.e_min, self.e_max

    def conditions(self, sigma3: Array) -> dict[str, Array]:
        return super().conditions(sigma3) | {"e_max > e_min": (self.e_max > self.e_min) | (self.e_max == 0)}


class SiltySand(Sand):
    """Jumunjin sand, whose constants follow from its silt content."""

    silt: Array = parameter("silt content by weight, as a fraction", group="state", at_least=0, below=1)

    @property
    def bolton_constants(self) -> tuple[Array, Array]:
        return jumunjin.at_silt("Q", self.silt), jumunjin.at_silt("R", self.silt)

    @property
    def void_ratio_limits(self) -> tuple[Array, Array]:
        return jumunjin.at_silt("e_min", self.silt), jumunjin.at_silt("e_max", self.silt)

    def cautions(self, sigma3: Array, plane_strain: bool = False) -> list[str]:
        cautions = super().cautions(sigma3, plane_strain)
        if self.silt > jumunjin.SILT[-1]:
            cautions.append(f"The silt content, {self.silt:.1%}, is beyond the 20% tested. The values at 20% are used.")
        if (skeleton := skeleton_void_ratio(self.void_ratio, self.silt)) > jumunjin.CLEAN_E_MAX:
            cautions.append(
                f"The skeleton void ratio, {skeleton:.3f}, is above the clean sand's e_max of {jumunjin.CLEAN_E_MAX}: "
                "the sand grains no longer touch, and the silt governs the behaviour."
            )
        return cautions
