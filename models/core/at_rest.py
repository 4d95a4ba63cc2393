"""The base class of models of earth pressure at rest."""

from abc import ABC, abstractmethod
from typing import ClassVar

from jax import Array

from models.core.model import SoilModel


class AtRest(SoilModel, ABC):
    measured_by: ClassVar = {
        "loading": "K0 tests in first loading",
        "unloading": "K0 tests in unloading",
        "reloading": "K0 tests in reloading",
        "cycles": "K0 tests over many cycles",
    }

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind == "k0"

    @abstractmethod
    def horizontal_stress(self, vertical: Array, cycles: Array) -> Array:
        """The horizontal stress (kPa) at each vertical stress in turn, the first of which is reached by first loading.

        `cycles` gives the number of the load cycle at each.
        """
