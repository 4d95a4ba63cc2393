"""The drained triaxial compression test, as a function from parameters to named outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from models.base import SoilModel
from models.errors import ModelError
from models.status import Status
from models.triaxial import solve
from models.triaxial.point import Points

Curves = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, init=False)
class DrainedTriaxial:
    """Drained compression of a normally and isotropically consolidated specimen. Strains count from shear.

    Args:
        sigma3: one cell pressure or several, kPa.
        deviator: the deviators (kPa) at which to give strains: one list for all pressures, or a list for each.
        strain: instead of `deviator`, the axial strains (fractions) at which to give the deviator.
        refinement: splits every quadrature panel into this many, to check convergence.
    """

    sigma3: tuple[float, ...]
    control: str
    """What is given: `deviator` or `axial_strain`."""
    at: Curves
    refinement: int

    def __init__(self, sigma3: Any, *, deviator: Any = None, strain: Any = None, refinement: int = 1) -> None:
        if (deviator is None) == (strain is None):
            raise ModelError("Give the points of the test either as deviator or as strain, and not as both.")
        if not isinstance(refinement, int) or refinement < 1:
            raise ModelError(f"refinement is {refinement!r}. Give a whole number, 1 or more.")
        cells = _numbers("sigma3", sigma3)
        if min(cells) <= 0:
            raise ModelError(f"sigma3 is {min(cells):g}. Give an effective cell pressure above zero.")
        name, given = ("deviator", deviator) if strain is None else ("strain", strain)
        curves = _curves(name, given, len(cells))
        if (lowest := min(map(min, curves))) < 0:
            raise ModelError(f"{name} is {lowest:g}. This test is compression, which is positive: give 0 or more.")
        if strain is not None and (highest := max(map(max, curves))) >= 1:
            raise ModelError(f"strain is {highest:g}. Give a fraction below 1: for {highest:g}%, {highest / 100:g}.")
        control = "deviator" if strain is None else "axial_strain"
        vars(self).update(sigma3=cells, control=control, at=curves, refinement=refinement)

    @property
    def points(self) -> dict[str, np.ndarray]:
        """`sigma3` and `at` for each entry of an output, curve after curve."""
        return {"sigma3": np.repeat(self.sigma3, list(map(len, self.at))), "at": np.concatenate(self.at)}

    def response(self, model: type[SoilModel], *, parts: bool = False) -> "Response":
        """The function that takes a mapping of parameters to this test's outputs.

        With `parts`, each strain is also split by mechanism: `axial_strain_elastic` and so on.
        """
        return Response(self, solve.require_drained(model), parts)

    def strength(self, model: type[SoilModel], parameters: Mapping[str, ArrayLike]) -> Array:
        """The peak deviator (kPa) at each cell pressure: NaN where the parameters are inadmissible."""
        return _strength(solve.require_drained(model).from_values(parameters), jnp.array(self.sigma3))


@dataclass(frozen=True)
class Response:
    """Parameters to outputs, in JAX. `status` holds a `Status` for each point; a point that is not OK is NaN."""

    test: DrainedTriaxial
    model: type[SoilModel]
    parts: bool

    @property
    def points(self) -> dict[str, np.ndarray]:
        return self.test.points

    def unit(self, output: str) -> str:
        return "kPa" if output == "deviator" else "-"

    def __call__(self, parameters: Mapping[str, ArrayLike]) -> dict[str, Array]:
        return _respond(self.test, self.parts, self.model.from_values(parameters))


@jax.jit
def _strength(model: SoilModel, sigma3: Array) -> Array:
    peak, found = solve.strength(model, sigma3)
    return jnp.where(found & model.admissible(sigma3), peak, jnp.nan)


@partial(jax.jit, static_argnums=(0, 1))
def _respond(test: DrainedTriaxial, parts: bool, model: SoilModel) -> dict[str, Array]:
    points = _solve(test, model)
    outputs = {"deviator": points.deviator}
    for index, strain in enumerate(("axial_strain", "volumetric_strain")):
        outputs[strain] = points.strain[index]
        if parts:
            outputs |= {f"{strain}_{name}": part[index] for name, part in points.parts.items()}
    del outputs[test.control]

    finite = jnp.isfinite(sum(outputs.values()))
    status = jnp.where((points.status == Status.OK) & ~finite, Status.NOT_CONVERGED, points.status)
    status = jnp.where(model.admissible(jnp.asarray(test.points["sigma3"])), status, Status.INADMISSIBLE)
    outputs = {name: jnp.where(status == Status.OK, values, jnp.nan) for name, values in outputs.items()}
    return outputs | {"status": status.astype(jnp.int8)}


def _solve(test: DrainedTriaxial, model: SoilModel) -> Points:
    if test.control == "deviator":
        return solve.at_deviators(model, test.sigma3, test.at, test.refinement)
    lengths = np.array([len(curve) for curve in test.at])
    asked = np.arange(lengths.max()) < lengths[:, None]
    strains = np.zeros(asked.shape)
    strains[asked] = test.points["at"]
    curves = jax.lax.map(
        lambda curve: solve.at_strains(model, curve[0], curve[1], test.refinement), (jnp.array(test.sigma3), strains)
    )
    return jax.tree.map(lambda table: table[asked], curves)


def _numbers(name: str, given: Any) -> tuple[float, ...]:
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ModelError(f"{name} is {given!r}. Give a finite number or a list of them.")
    return tuple(values.tolist())


def _curves(name: str, given: Any, count: int) -> Curves:
    given = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not any(np.iterable(entry) for entry in given):
        return (_numbers(name, given),) * count
    if len(given) != count:
        raise ModelError(
            f"{name} has {len(given)} lists for {count} cell pressures. Give one list for all, or one for each."
        )
    return tuple(_numbers(name, curve) for curve in given)
