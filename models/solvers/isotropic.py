"""Isotropic compression of a normally consolidated specimen."""

import jax.numpy as jnp
from jax import Array

from models.core.stress import Stress
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained.quadrature import panel_rule

_DEGREE = 7


def isotropic_strain(model: WorkHardeningModel, pressures: Array) -> Array:
    """Volumetric strain at each of the ascending `pressures` (kPa, above 0), counted from the first."""
    rule, pressures = panel_rule(_DEGREE), pressures + model.tension_shift
    nodes = pressures[:-1, None] * (pressures[1:] / pressures[:-1])[:, None] ** rule.nodes
    stress = Stress.triaxial(nodes, jnp.zeros_like(nodes))

    def integral(rate: Array, over: Array) -> Array:
        return jnp.einsum("pi,ij,pj->p", rate, rule.running[-1], over - over[:, :1])

    modulus, poisson = model.elasticity(stress)
    steps = integral(jnp.broadcast_to(3 * (1 - 2 * poisson) / modulus, nodes.shape), nodes)
    for mechanism in model.mechanisms():
        steps += integral(1 / nodes, mechanism.hardening_work(stress))
    return jnp.pad(jnp.cumsum(steps), (1, 0))
