"""An imitation of Jeong, Song and Kim's partial derivatives for the double surface (their eq. 30-52).

It explains their Table 6, and is of no use for prediction. Their expansive strain is a sum over steps of plastic
work. They differentiate each term with its stress and its work both held, though a change of parameter must move one.
"""

from collections.abc import Mapping
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from models.core.stress import PA, Stress
from models.paths.loading import Loading
from models.solvers.drained.point import elastic_strain, flow

_STEPS = 400


def fixed_work_derivatives(means: Mapping[str, float], test: Loading) -> dict[str, np.ndarray]:
    """Of the axial strain at each point of a drained test at given deviators, by each parameter."""
    found = _derivatives(models.LadeDouble.from_values(means), test.points["sigma3"], test.points["at"])
    return {name: np.asarray(slopes) for name, slopes in found.values.items()}


@jax.jit
def _derivatives(mean: models.LadeDouble, sigma3: Array, deviator: Array) -> models.LadeDouble:
    return jax.vmap(jax.grad(_axial_strain), (None, None, 0, 0))(mean, mean, sigma3, deviator)


def _axial_strain(moved: models.LadeDouble, mean: models.LadeDouble, sigma3: Array, deviator: Array) -> Array:
    """With the parameters `moved`, on the steps of stress and work that `mean` takes."""
    edges = deviator * jnp.linspace(0, 1, _STEPS + 1)
    loads = (edges[1:] + edges[:-1]) / 2
    cells = jnp.full_like(loads, sigma3)
    ends, middles = Stress.triaxial(jnp.full_like(edges, sigma3), edges), Stress.triaxial(cells, loads)
    cap, cone = mean.mechanisms()

    # Eq. 38 has 1/p - ln(fc/pa^2) where the derivative has a plus.
    scale = moved.C / mean.C * moved.p / mean.p * (mean.cap(middles) / PA**2) ** (mean.p - moved.p)
    collapse = scale * flow(cap, middles, loads).axial * jnp.diff(cap.hardening_work(ends))

    # Eq. 44-50: the parameters reach the strain through the direction of flow alone.
    w = cone.hardening_work(middles) / moved.peak_work(sigma3)
    size = moved.eta1 * (w * jnp.exp(1 - w)) ** (1 / moved.hardening_exponent(sigma3))
    held = replace(moved, S=jnp.zeros(()), R=jnp.zeros(()), t=moved.eta2(size, sigma3))
    # Eq. 51-52: gamma and delta also scale each step of work. Eq. 52's ln(Wp/pa) is read as ln(sigma3/pa).
    steps = jnp.diff(cone.hardening_work(ends)) * moved.peak_work(sigma3) / mean.peak_work(sigma3)
    expansive = flow(held.mechanisms()[1], middles, loads).axial * steps
    return elastic_strain(moved, sigma3, deviator).axial + jnp.sum(collapse + expansive)
