"""What a model predicts for each kind of test, as pure JAX functions of the model and of arrays.

The loads are arguments of fixed shape, so one compilation of a function serves every test. Those of a curve also
give `valid`: whether the model truly reaches each point.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

import models
from models.core.at_rest import AtRest
from models.solvers.drained import solve
from models.solvers.driver.legs import Legs, drive, measured_strain
from models.solvers.driver.rates import DrivenModel, law_of
from models.solvers.driver.state import Stop, status_of
from models.solvers.driver.state_law import StateLaw
from models.solvers.isotropic import isotropic_strain

Outputs = dict[str, Any]


class Simulation(NamedTuple):
    """A test as a model runs it: `response(model, *loads)` gives its outputs."""

    response: Callable[..., Outputs]
    loads: tuple[Any, ...]

    @property
    def is_driven(self) -> bool:
        return self.response is driven

    def within(self, tolerance: float) -> "Simulation":
        """The same simulation with this tolerance on each step, if it runs on the driver."""
        return self._replace(loads=(*self.loads[:-1], tolerance)) if self.is_driven else self


def _specimen(model: models.SoilModel, void_ratio: Array | None) -> models.SoilModel:
    return model if void_ratio is None else model.at_void_ratio(void_ratio)


def peaks(model: Any, sigma3: Array, void_ratios: Array) -> Outputs:
    specimens = model.at_void_ratio(void_ratios)
    return {"peak_angle": specimens.peak(sigma3, False)["peak_angle"], "valid": specimens.admissible(sigma3)}


def at_rest(model: AtRest, vertical: Array, cycles: Array, rows: Array) -> Outputs:
    horizontal = model.horizontal_stress(vertical, cycles)
    return {"lateral_stress": horizontal[rows], "valid": model.admissible(vertical[rows])}


def drained(model: models.SoilModel, sigma3: Array, strains: Array, void_ratio: Array | None = None) -> Outputs:
    model = _specimen(model, void_ratio).prepared()
    points = solve.at_strains(model, sigma3, strains)
    valid = model.admissible(sigma3) & (points.status == models.Status.OK)
    return {"deviator": points.deviator, "volumetric_strain": points.strain.volumetric, "valid": valid}


def isotropic(model: models.WorkHardeningModel, pressures: Array) -> Outputs:
    """The volumetric strain at each pressure after the first."""
    strain = isotropic_strain(model, pressures)[1:]
    return {"volumetric_strain": strain, "valid": jnp.full(strain.shape, model.admissible(pressures[0]))}


def _starting(model: Any, start: Array) -> tuple[Any, Array]:
    """The specimen and its two stresses, from `Experiment.start`."""
    at_rest = start[0] * (model.at_rest_ratio if model.knows_k0 else 1.0)
    return model.at_void_ratio(start[2]), jnp.array([start[0], jnp.where(jnp.isnan(start[1]), at_rest, start[1])])


def driven(model: DrivenModel, start: Array, legs: Legs, tolerance: Array | float) -> Outputs:
    """The outputs after each leg but the first. That leg brings the specimen to the state from which strains count.

    Where the specimen fails, the last state reached is returned, so that the optimiser still has values to improve on.
    """
    specimen, initial = _starting(model, start)
    states, stops = drive(specimen, initial, legs, 1.0, tolerance)
    stress, strain = states.stress[1:], states.strain[1:] - states.strain[0]
    outputs = {
        "deviator": stress[:, 0] - stress[:, 2],
        "pore_pressure": initial[1] - stress[:, 2],
        "lateral_stress": stress[:, 2],
        "axial_strain": measured_strain(model, strain[:, 0]),
        "volumetric_strain": measured_strain(model, strain.sum(axis=1)),
    }
    admissible = status_of(stops[1:]) != models.Status.INADMISSIBLE
    outputs = {name: jnp.where(admissible, values, jnp.nan) for name, values in outputs.items()}
    return outputs | {"valid": stops[1:] == Stop.NONE}


def strength(model: models.SoilModel, sigma3: Array, void_ratio: Array | None = None) -> Outputs:
    return {"deviator": solve.strength(_specimen(model, void_ratio), sigma3)[0][None]}


def elastic(model: DrivenModel, stress: Array) -> Outputs:
    """Poisson's ratio, and the logarithm of the modulus that a loop shows in each kind of test."""
    law = law_of(model)
    young, poisson = law.elasticity(law.start(stress, 1.0))
    moduli = {"drained": young, "undrained": 1.5 * young / (1 + poisson), "isotropic": young / (3 - 6 * poisson)}
    return {kind: jnp.log(modulus)[None] for kind, modulus in moduli.items()} | {"poisson": jnp.asarray(poisson)[None]}


def margins(model: Any, sigma3: Array, starts: Array | None = None) -> Outputs:
    """The margins of admissibility, each positive while its condition holds.

    Those of the parameters at each pressure come first. Then, for each condition on the state, comes the smallest
    margin of any specimen.
    """

    def of_specimen(start: Array) -> Array:
        specimen, stress = _starting(model, start)
        law = StateLaw(specimen)
        return jnp.array(list(law.margins(law.start(stress, 1.0)).values()), dtype=float)

    found = jnp.ravel(jnp.array(list(model.margins_in_a_fit(sigma3).values()), dtype=float))
    if starts is not None and len(starts):
        found = jnp.append(found, jax.vmap(of_specimen)(starts).min(axis=0))
    return {"margins": found}
