"""The posterior density of a model's free coordinates, and of the logarithms of its error sds, in JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from studies.fitting import responses
from studies.fitting.likelihood import Likelihood
from studies.soils.ranges import ranges_of
from uq.distributions.ranges import Coordinates
from uq.inference.blocks import Blocks
from uq.inference.least_squares import BARRIER, NormalPrior
from uq.inference.linearised import Linearised, Mixture
from uq.inference.size_prior import SizePrior

_ABSURD = 1e3
_DRIVEN_TOLERANCE = 1e-5


class HeldSizes(NamedTuple):
    """The sds of the errors as Laplace's approximation gives them, which stay fixed while the parameters are sampled.

    The ways in which specimens' curves differ are computed once, at the mode. Far from the mode, those differences
    could absorb a large model error. A sampler that was free to change the sds would then treat every specimen as
    departing from the mean in the same way.
    """

    sds: np.ndarray
    centre: np.ndarray
    whitening: np.ndarray
    """With `centre`, this defines the normal distribution of the sds' logarithms."""

    @classmethod
    def of(cls, mixture: Mixture) -> "HeldSizes":
        root = np.linalg.cholesky(np.cov(mixture.logs.T, aweights=mixture.weights))
        return cls(mixture.typical_sds, mixture.weights @ mixture.logs, np.linalg.inv(root))


class Data(NamedTuple):
    """The inputs of the density that can change without a new compilation."""

    fixed: dict[str, Any]
    limits: tuple[Any, ...]
    """The pressures and starting states at which the margins of admissibility are evaluated."""
    prior: NormalPrior
    sizes: SizePrior
    loads: tuple[Any, ...]
    """The stacked loads of each group of tests that share a response function and the shapes of its arrays."""
    picks: np.ndarray
    scales: np.ndarray
    """For each reading, `picks` is its index among the simulated values, and `scales` is what that value is divided
    by.
    """
    blocks: Blocks
    held: HeldSizes | None = None


class Evaluated(NamedTuple):
    log_prior: Array
    log_likelihood: Array
    parameters: Array
    predicted: Array


@dataclass(frozen=True)
class Density:
    model: type[models.SoilModel]
    names: tuple[str, ...]
    groups: tuple[tuple[Callable[..., Any], tuple[str, ...]], ...]
    """Each group's response, and the outputs wanted of it."""
    forward_mode: bool
    """Whether to differentiate in forward mode. That is three times slower, but the driver's loops allow no other."""

    def __call__(self, data: Data, position: Array) -> tuple[Array, Array]:
        return self.evaluate(data, position)[:2]

    def evaluate(self, data: Data, position: Array) -> Evaluated:
        free, logs = jnp.split(position, [len(self.names)])
        predict = partial(_by_forward_mode, self) if self.forward_mode else self.predict
        values, margins, parameters = predict(data, free)
        predicted, sds = values[data.picks] / data.scales, data.sizes.sds(logs, jnp)
        of_sizes = data.sizes.log_density(logs, jnp)
        if data.held:
            sds, of_sizes = data.held.sds, -jnp.sum((data.held.whitening @ (logs - data.held.centre)) ** 2) / 2
        widths = jnp.where(data.prior.widens, sds[-1], 1.0)
        squares = jnp.sum((data.prior.whitening @ (free - data.prior.centre) / widths) ** 2)
        squares += jnp.sum(jnp.where(margins > 0, BARRIER / margins, jnp.inf) ** 2)
        log_prior = of_sizes - jnp.log(widths).sum() - squares / 2
        # Where predictions are absurdly large, the likelihood's terms cancel to rounding noise, which could look like a
        # peak.
        is_sane = jnp.abs(predicted[data.blocks.rows]).max(axis=1) < _ABSURD
        by_test = jnp.where(is_sane, data.blocks.log_likelihoods(predicted, sds, jnp), -jnp.inf)
        return Evaluated(log_prior, by_test, parameters, predicted)

    def predict(self, data: Data, free: Array) -> tuple[Array, Array, Array]:
        """All predicted values, the margins of admissibility, and the parameters."""
        parameters = Coordinates(ranges_of(self.model), self.names, data.fixed).from_free(free)
        soil = self.model.from_values(data.fixed | dict(zip(self.names, parameters, strict=True)))
        values = []
        for (response, outputs), loads in zip(self.groups, data.loads, strict=True):
            one = partial(response, soil)
            # Driven tests run one after another: under vmap, each would wait for the one with the most steps.
            found = (
                jax.lax.map(lambda each, one=one: one(*each), loads)
                if response is responses.driven
                else jax.vmap(one)(*loads)
            )
            values += [found[output].ravel() for output in outputs]
        return jnp.concatenate(values), responses.margins(soil, *data.limits)["margins"], parameters


def _by_forward_mode(density: Density, data: Data, free: Array) -> Any:
    """`predict`, with its gradient from a Jacobian."""

    @jax.custom_jvp
    def predict(data: Data, free: Array) -> Any:
        return density.predict(data, free)

    @predict.defjvp
    def with_jacobian(primals: Any, tangents: Any) -> Any:
        jacobians, values = jax.jacfwd(lambda at: (density.predict(primals[0], at),) * 2, has_aux=True)(primals[1])
        return values, tuple(jacobian @ tangents[1] for jacobian in jacobians)

    return predict(data, free)


def assemble(likelihood: Likelihood, at_the_mode: Linearised) -> tuple[Density, Data]:
    """The density and its data. The ways in which specimens' curves differ are taken as they are at the mode."""
    model, coordinates = likelihood.task.model, likelihood.coordinates
    parts = [part for target in likelihood.targets for part in target.parts]
    groups: dict[Any, tuple[dict[int, Any], dict[str, None]]] = {}
    for part in parts:
        response, loads = part.simulation.within(_DRIVEN_TOLERANCE)
        members, outputs = groups.setdefault((response, tuple(map(np.shape, jax.tree.leaves(loads)))), ({}, {}))
        members[id(part.simulation)], outputs[part.output] = loads, None

    starts, count = {}, 0
    soil = model.from_values(coordinates.fixed | dict.fromkeys(coordinates.names, 1.0))
    for (response, _), (members, outputs) in groups.items():
        shapes = jax.eval_shape(response, soil, *next(iter(members.values())))
        for output, member in ((output, member) for output in outputs for member in members):
            starts[member, output], count = count, count + shapes[output].size

    wanted = tuple((key[0], tuple(outputs)) for key, (_, outputs) in groups.items())
    data = Data(
        {name: np.float64(value) for name, value in coordinates.fixed.items()},
        likelihood.limits.loads,
        likelihood.prior,
        at_the_mode.sizes,
        tuple(jax.tree.map(lambda *each: np.stack(each), *members.values()) for members, _ in groups.values()),
        np.concatenate([starts[id(part.simulation), part.output] + part.rows for part in parts]),
        np.repeat([float(part.scale) for part in parts], [len(part.rows) for part in parts]),
        at_the_mode.blocks,
    )
    return Density(model, coordinates.names, wanted, any(response is responses.driven for response, _ in wanted)), data
