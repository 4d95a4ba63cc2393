"""The posterior density of a model's free coordinates, and of the logarithms of its error sds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from studies.fitting import responses
from studies.fitting.bayes.error_sources import STRENGTH_LEFT, error_shapes, sources_of
from studies.fitting.error_sizes import ERROR_SIZES
from studies.fitting.targets import Part, Target
from studies.soils.ranges import ranges_of
from uq.distributions.ranges import Coordinates
from uq.inference import curve_errors
from uq.inference.curve_errors import SOURCES, Curves, padded
from uq.inference.least_squares import BARRIER

_NOISE_OVER_MISFIT, _USUAL_STRETCH = 0.2, 0.1
_LOG_SD_PRIOR = 1.0
_LEAST_NOISE, _STRENGTH_LEFT_SD = 0.25, 0.005
_ABSURD = 1e3


class Data(NamedTuple):
    """All that may change without a new compilation."""

    fixed: dict[str, Any]
    pressures: Any
    prior_centre: np.ndarray
    prior_whitening: np.ndarray
    loads: tuple[Any, ...]
    """For each group of tests that share a response and its shapes."""
    picks: np.ndarray
    less: np.ndarray
    scales: np.ndarray
    """(curve, reading): its place among the predicted values, that of one to take from it or -1, and a divisor."""
    curves: Curves
    proportional: np.ndarray
    slopes: np.ndarray
    stretches: np.ndarray
    kind_of: np.ndarray
    test_of: np.ndarray
    """(test, curve)."""


class Evaluated(NamedTuple):
    log_prior: Array
    log_likelihood: Array
    parameters: Array
    sds: Array
    """(kind, source)."""
    predicted: Array
    shapes: Array


@dataclass(frozen=True)
class Density:
    model: type[models.SoilModel]
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    groups: tuple[tuple[Callable[..., Any], tuple[str, ...]], ...]
    """Each group's response, and the outputs wanted of it."""
    forward_mode: bool
    """It is three times slower, but the driver's loops cannot be run backwards."""

    @property
    def errors(self) -> list[tuple[str, str]]:
        """The sds that are learnt."""
        return [(kind, source) for kind in self.kinds for source in sources_of(kind)]

    def __call__(self, data: Data, position: Array) -> tuple[Array, Array]:
        return self.evaluate(data, position)[:2]

    def evaluate(self, data: Data, position: Array) -> Evaluated:
        free, log_sds = jnp.split(position, [len(self.names)])
        values, margins, parameters = (partial(_by_forward_mode, self) if self.forward_mode else self.predict)(
            data, free
        )
        predicted = jnp.where(
            data.curves.present > 0, (values[data.picks] - jnp.append(values, 0.0)[data.less]) / data.scales, 0.0
        )
        learnt = dict(zip(self.errors, jnp.exp(log_sds), strict=True))
        sds = jnp.array([[_least_sd(k, s) + learnt.get((k, s), 0.0) for s in SOURCES] for k in self.kinds])
        stretched = jnp.sum(data.stretches * predicted[:, None], axis=-1)
        shapes = jnp.stack([data.proportional * predicted + data.slopes, stretched], axis=1)
        by_curve = curve_errors.log_likelihoods(data.curves, predicted, shapes, sds[data.kind_of])
        squares = jnp.sum((data.prior_whitening @ (position - data.prior_centre)) ** 2)
        squares += jnp.sum(jnp.where(margins > 0, BARRIER / margins, jnp.inf) ** 2)
        # Far out, the likelihood's terms cancel to noise, which a sampler could take for a peak.
        by_curve = jnp.where(jnp.abs(predicted).max(axis=1) < _ABSURD, by_curve, -jnp.inf)
        by_test = jnp.sum(jnp.where(data.test_of, by_curve, 0.0), axis=1)
        return Evaluated(-squares / 2, by_test, parameters, sds, predicted, shapes)

    def predict(self, data: Data, free: Array) -> tuple[Array, Array, Array]:
        """All predicted values, the margins of admissibility, and the parameters."""
        parameters = Coordinates(ranges_of(self.model), self.names, data.fixed).from_free(free)
        soil = self.model.from_values(data.fixed | dict(zip(self.names, parameters, strict=True)))
        values = []
        for (response, outputs), loads in zip(self.groups, data.loads, strict=True):
            one = partial(response, soil)
            # Side by side, driven tests would all wait for the slowest.
            found = (
                jax.lax.map(lambda each, one=one: one(*each), loads)
                if response is responses.driven
                else jax.vmap(one)(*loads)
            )
            values += [found[output].ravel() for output in outputs]
        return jnp.concatenate(values), responses.margins(soil, data.pressures)["margins"], parameters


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


def _least_sd(kind: str, source: str) -> float:
    """With less noise, a kink in a model's curve would split the posterior at each reading that it can pass."""
    if kind == STRENGTH_LEFT:
        return _STRENGTH_LEFT_SD
    is_noise = source == "noise" and source in sources_of(kind)
    return _LEAST_NOISE * ERROR_SIZES[kind].start if is_noise else ERROR_SIZES[kind].least


def _usual_sd(kind: str, source: str) -> float:
    if source == "specimen_stretch":
        return _USUAL_STRETCH
    return ERROR_SIZES[kind].start * (_NOISE_OVER_MISFIT if source == "noise" else 1)


def assemble(
    model: type[models.SoilModel],
    names: tuple[str, ...],
    fixed: Mapping[str, float],
    targets: Sequence[Target],
    prior: tuple[np.ndarray, np.ndarray],
    pressures: np.ndarray,
) -> tuple[Density, Data, tuple[str, ...]]:
    """And the names of the tests."""
    groups: dict[Any, tuple[dict[int, Any], dict[str, None]]] = {}
    for part in (part for each in targets for part in (each.part, each.less) if part):
        response, loads = part.simulation
        members, outputs = groups.setdefault((response, tuple(map(np.shape, jax.tree.leaves(loads)))), ({}, {}))
        members[id(part.simulation)], outputs[part.output] = loads, None

    starts, count = {}, 0
    soil = model.from_values(dict(fixed) | dict.fromkeys(names, 1.0))
    for (response, _), (members, outputs) in groups.items():
        shapes = jax.eval_shape(response, soil, *next(iter(members.values())))
        for output, member in ((output, member) for output in outputs for member in members):
            starts[member, output], count = count, count + shapes[output].size

    def places(part: Part) -> np.ndarray:
        return starts[id(part.simulation), part.output] + part.rows

    kinds, tests = (tuple(dict.fromkeys(getattr(each, field) for each in targets)) for field in ("kind", "specimen"))
    wanted = tuple((key[0], tuple(outputs)) for key, (_, outputs) in groups.items())
    density = Density(model, names, kinds, wanted, any(response is responses.driven for response, _ in wanted))
    sizes = [_usual_sd(*each) for each in density.errors]
    whitening = np.eye(len(names) + len(sizes)) / _LOG_SD_PRIOR
    whitening[: len(names), : len(names)] = np.linalg.inv(np.linalg.cholesky(prior[1]))
    proportional, slopes, stretches, tapers = zip(
        *(error_shapes(each.kind, each.position) for each in targets), strict=True
    )
    scales = padded([np.full(len(each.observed), each.part.scale) for each in targets])
    data = Data(
        {name: np.float64(value) for name, value in fixed.items()},
        pressures,
        np.append(prior[0], np.log(sizes)),
        whitening,
        tuple(jax.tree.map(lambda *each: np.stack(each), *members.values()) for members, _ in groups.values()),
        padded([places(each.part) for each in targets]),
        padded([places(each.less) if each.less else np.full(len(each.observed), -1) for each in targets]),
        np.where(scales == 0, 1.0, scales),
        curve_errors.curves_of(
            [each.observed for each in targets], [np.sqrt(each.position) for each in targets], tapers
        ),
        np.array(proportional)[:, None],
        padded(slopes),
        padded(stretches),
        np.array([kinds.index(each.kind) for each in targets]),
        np.array([[each.specimen == test for each in targets] for test in tests]),
    )
    return density, data, tests
