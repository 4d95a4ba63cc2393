"""Cheap functions that behave like slow geotechnical models, so that a surrogate can be held against the truth."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

import uq


class Case(NamedTuple):
    function: Any
    parameters: uq.JointDistribution
    trend: Any = None


def clay(layers: int, correlation: float = 0.0) -> Case:
    """The settlement of lightly overconsolidated clay, with five parameters for each layer. The top layers matter."""
    depth = (np.arange(layers) + 0.5) * 20 / max(layers, 4)
    added = 100 * (1 - (1 + (4 / depth) ** 2) ** -1.5)

    def settlement(p: dict[str, Any]) -> Any:
        before = 10 + p["weight"] * depth
        swelling, virgin = jnp.log1p(added / before), jnp.log((before + added) / (before * p["ocr"]))
        strain = p["kappa"] * swelling + (p["lambda"] - p["kappa"]) * jax.nn.softplus(10 * virgin) / 10
        return jnp.sum(strain / (1 + p["e0"])) * 20 / max(layers, 4)

    means = {"lambda": (0.2, 0.3), "kappa": (0.03, 0.3), "e0": (1.2, 0.15), "ocr": (1.6, 0.2), "weight": (8, 0.08)}
    pairs = {(f"lambda[{at}]", f"e0[{at}]"): correlation for at in range(layers)}
    pairs |= {(f"lambda[{at}]", f"kappa[{at}]"): correlation for at in range(layers)}
    pairs |= {(f"kappa[{at}]", f"e0[{at}]"): correlation**2 for at in range(layers)}
    marginals = {name: uq.LogNormal([mean] * layers, cov=cov) for name, (mean, cov) in means.items()}
    return Case(settlement, uq.JointDistribution(marginals, pairs))


def field(slices: int) -> Case:
    """Elastic slices under a footing, whose stiffness varies with depth and is alike over about three slices."""
    depth = np.arange(slices) + 0.5
    stress = 1 - (1 + (0.2 * slices / depth) ** 2) ** -1.5
    correlation = np.exp(-2 * np.abs(depth[:, None] - depth) / 3)
    stiffness = uq.JointDistribution({"E": uq.LogNormal([1e4] * slices, cov=0.4)}, correlation)
    return Case(lambda p: jnp.sum(stress / p["E"]), stiffness)


def with_trend(case: Case) -> Case:
    """The first-order expansion of the logarithm, in the logarithms of the parameters."""
    means = case.parameters.arguments(case.parameters.means, jnp)
    value, slopes = jax.value_and_grad(lambda p: jnp.log(case.function(p)))(means)

    def trend(p: dict[str, Any]) -> Any:
        return jnp.exp(value + sum(jnp.sum(slopes[n] * means[n] * jnp.log(p[n] / means[n])) for n in means))

    return case._replace(trend=trend)


def footing(idle: int) -> Case:
    """A hyperbolic load-settlement curve, with bounded and skewed parameters, and others that barely act."""

    def settlement(p: dict[str, Any]) -> Any:
        phi = jnp.radians(p["phi"])
        capacity = 40 * jnp.exp(jnp.pi * jnp.tan(phi)) * jnp.tan(jnp.pi / 4 + phi / 2) ** 2
        elastic = p["load"] * 2 * (1 - p["nu"] ** 2) / p["E"]
        return elastic * (1 + 6 * (p["load"] / capacity) ** 2) * (1 + 0.01 * jnp.sum(p["idle"]))

    marginals = {
        "phi": uq.Beta(32, 3, lower=22, upper=45),
        "load": uq.Gumbel(300, 45),
        "nu": uq.Uniform(0.2, 0.4),
        "E": uq.LogNormal(30e3, cov=0.25),
        "idle": uq.Normal([0] * idle, 1),
    }
    return Case(settlement, uq.JointDistribution(marginals, {("phi", "E"): 0.5}))


def saddle(dimensions: int) -> Case:
    """Of either sign, and with an interaction and a square that no straight line shows."""

    def margin(p: dict[str, Any]) -> Any:
        x = p["x"]
        return 2 * x[0] + x[1] + 0.5 * x[0] * x[1] + 0.4 * x[2] ** 2 + 0.03 * jnp.sum(x[3:])

    return Case(margin, uq.JointDistribution({"x": uq.Normal([0] * dimensions, 1)}))


def cases() -> dict[str, Case]:
    return {
        "clay, 5 parameters": clay(1),
        "clay, 20 correlated": clay(4, 0.7),
        "clay, 20 correlated, trend": with_trend(clay(4, 0.7)),
        "clay, 50": clay(10),
        "clay, 50, trend": with_trend(clay(10)),
        "field, 40": field(40),
        "field, 40, trend": with_trend(field(40)),
        "footing, 5": footing(1),
        "footing, 30": footing(26),
        "saddle, 20": saddle(20),
    }
