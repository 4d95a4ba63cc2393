"""BlackJAX's No-U-Turn sampler (Hoffman and Gelman 2014), with chains on threads that tune one shared metric.

Where a gradient costs many times as much as a value, BlackJAX's random-walk Metropolis sampler is used instead.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from blackjax.adaptation.step_size import dual_averaging_adaptation
from blackjax.mcmc import nuts, random_walk
from blackjax.mcmc.hmc import HMCState
from jax import Array

from uq.errors import UqError
from uq.inference.ridge import AlongTheRidge
from uq.inference.walls import Walls
from uq.sampling.workers import default_workers

Density = Callable[[Any, Array], tuple[Array, Array]]
"""(data, position) -> the log prior, and the log likelihood of each observation. It must be hashable."""

CHAINS = 4
MOST_DOUBLINGS = 7
_ACCEPTANCE, _CAREFUL_ACCEPTANCE = 0.85, 0.95
# Draws for each chain. The metric is renewed after every window but the last.
_WINDOWS, _WINDOWS_FROM_A_POSTERIOR = (25, 40, 60, 30), (25, 35, 20)
_OLD_METRIC_COUNTS = 2  # as this many draws for each dimension
_FAR_BELOW = 5
_WALK_ACCEPTANCE, _STEPS_FOR_A_COORDINATE = 0.2, 2


class Objective(NamedTuple):
    density: Density
    data: Any
    weights: np.ndarray
    """The weight of each observation, where 0 leaves it out. New data or weights need no new compilation."""


Chart = Walls | AlongTheRidge
"""Coordinates in which the posterior is easier to sample."""


@dataclass(frozen=True)
class _Charted:
    """A density expressed in the coordinates of a `Chart`. Its data are the chart and the original density's data."""

    density: Density

    def __call__(self, data: tuple[Chart, Any], coordinates: Array) -> tuple[Array, Array]:
        chart, own = data
        prior, likelihoods = self.density(own, chart.position(coordinates, jnp))
        return prior + chart.log_volume(coordinates), likelihoods


class Draws(NamedTuple):
    """What the sampler records at each draw. Each field is (chain, draw, ...)."""

    position: np.ndarray
    lp: np.ndarray
    diverging: np.ndarray
    energy: np.ndarray
    n_steps: np.ndarray
    acceptance_rate: np.ndarray


def log_density(density: Density, data: Any, weights: Any, position: Array) -> Array:
    prior, likelihoods = density(data, position)
    total = prior + jnp.sum(jnp.where(weights > 0, weights * likelihoods, 0.0))
    return jnp.where(jnp.isfinite(total), total, -jnp.inf)


_with_gradient = jax.jit(jax.value_and_grad(log_density, argnums=3), static_argnums=0)
_start_tuning, _tune, _tuned_step = dual_averaging_adaptation(0.0)  # it is given the acceptance less its aim
_tune = jax.jit(_tune)


@partial(jax.jit, static_argnums=0)
def _transition(density: Density, data: Any, weights: Any, key: Array, state: Any, step: Any, metric: Any) -> Any:
    key, used = jax.random.split(key)
    logdensity = partial(log_density, density, data, weights)
    state, info = nuts.build_kernel()(used, state, logdensity, step, metric, max_num_doublings=MOST_DOUBLINGS)
    record = (state.logdensity, info.is_divergent, info.energy, info.num_integration_steps, info.acceptance_rate)
    return key, state, Draws(state.position, *record)


@partial(jax.jit, static_argnums=0)
def _walk(density: Density, data: Any, weights: Any, key: Array, state: Any, step: Any, metric: Any) -> Any:
    """One random-walk transition, made of enough small Metropolis steps that the next draw is worth keeping."""
    kernel, logdensity = random_walk.build_additive_step(), partial(log_density, density, data, weights)
    proposal, count = random_walk.normal(step * jnp.linalg.cholesky(metric)), _STEPS_FOR_A_COORDINATE * len(metric)

    def one_step(state: Any, key: Array) -> tuple[Any, Array]:
        state, info = kernel(key, state, logdensity, proposal)
        return state, info.acceptance_rate

    keys = jax.random.split(key, count + 1)
    state, accepted = jax.lax.scan(one_step, state, keys[1:])
    record: Any = (state.logdensity, False, jnp.nan, count, accepted.mean())
    return keys[0], state, Draws(state.position, *record)


_without_gradient = jax.jit(log_density, static_argnums=0)


def has_gradient(objective: Objective, position: np.ndarray) -> bool:
    return all(np.isfinite(each).all() for each in _with_gradient(*objective, position))


class Sampler:
    """Markov chains that are warmed up on creation. `draw` may then be called until there are enough draws."""

    def __init__(
        self,
        objective: Objective,
        centre: np.ndarray,
        covariance: np.ndarray,
        seed: int,
        progress: Callable[[str], None],
        *,
        from_a_posterior: bool = False,
        chart: Chart | None = None,
        walks: bool = False,
    ) -> None:
        self._chart, self._aim, self._drawn = chart, _WALK_ACCEPTANCE if walks else _ACCEPTANCE, list[np.ndarray]()
        self._walks, self._transition = walks, _walk if walks else _transition
        if chart:
            objective = Objective(_Charted(objective.density), (chart, objective.data), objective.weights)
            centre = chart.coordinates(centre)
        self._objective, self._metric, self._progress, self._step = objective, covariance, progress, 0.25
        self._keys = list(jax.random.split(jax.random.key(seed), CHAINS))
        offsets = np.random.default_rng(seed).multivariate_normal(
            np.zeros(len(centre)), covariance, CHAINS, method="eigh"
        )
        self._states = [self._state_near(centre, offset) for offset in offsets]
        progress("compiling the sampler")
        self._transition(*objective, self._keys[0], self._states[0], np.float64(1e-6), covariance)
        windows = _WINDOWS_FROM_A_POSTERIOR if from_a_posterior else _WINDOWS
        for number, length in enumerate(windows, 1):
            window = self._run(length, f"warming up, part {number} of {len(windows)}", tune=True)
            if number < len(windows):
                positions = self._rejoin(window)
                pooled, old = positions.reshape(-1, len(centre)), _OLD_METRIC_COUNTS * len(centre)
                self._metric = (len(pooled) * np.cov(pooled.T) + old * self._metric) / (len(pooled) + old)

    def _rejoin(self, window: Draws) -> np.ndarray:
        """Restart from the best chain any that is stuck on a negligible local mode. Returns the others' positions."""
        heights = window.lp.mean(axis=1)
        stuck = heights < heights.max() - _FAR_BELOW - window.position.shape[-1] / 2
        self._states = [self._states[heights.argmax() if lost else index] for index, lost in enumerate(stuck)]
        return window.position[~stuck]

    def _state_near(self, centre: np.ndarray, offset: np.ndarray) -> Any:
        """A starting state away from the centre, so that R-hat can detect chains that disagree.

        The offset is shortened until the density is high enough, since a straight offset leaves a curved posterior.
        """
        peak = self._state_at(centre).logdensity
        for share in (*0.5 ** np.arange(10), 0.0):
            state = self._state_at(centre + share * offset)
            if state.logdensity > peak - 2 * len(centre) and all(jnp.isfinite(each).all() for each in state):
                return state
        raise UqError(
            "The posterior density is zero at the starting point, so sampling cannot begin. Check the priors and the "
            "fixed values."
        )

    def _state_at(self, position: np.ndarray) -> Any:
        if self._walks:
            return random_walk.RWState(jnp.asarray(position), _without_gradient(*self._objective, position))
        return HMCState(jnp.asarray(position), *_with_gradient(*self._objective, position))

    def draw(self, count: int) -> Draws:
        draws = self._run(count, "sampling", tune=False)
        self._drawn.append(draws.position.reshape(-1, len(self._metric)))
        return draws._replace(position=self._chart.position(draws.position)) if self._chart else draws

    def take_more_care(self) -> None:
        """For a posterior that has proved hard: a metric from all the draws so far, and shorter steps."""
        self._metric = np.atleast_2d(np.cov(np.vstack(self._drawn).T))
        self._aim = self._aim if self._walks else _CAREFUL_ACCEPTANCE
        self._run(_WINDOWS[-1], "warming up again", tune=True)

    def _run(self, count: int, label: str, tune: bool) -> Draws:
        done, stop = [0] * CHAINS, threading.Event()

        def chain(index: int) -> tuple[Draws, float]:
            tuning, step, records = _start_tuning(self._step), self._step, list[Draws]()
            while len(records) < count and not stop.is_set():
                self._keys[index], self._states[index], record = self._transition(
                    *self._objective, self._keys[index], self._states[index], np.float64(step), self._metric
                )
                records.append(jax.device_get(record))
                if tune:
                    tuning = _tune(tuning, records[-1].acceptance_rate - self._aim)
                    step = float(np.exp(tuning.log_step_size))
                done[index] += 1
                self._progress(f"{label}, draw {sum(done)} of {CHAINS * count}")
            return joined(records, np.stack), float(_tuned_step(tuning))

        with ThreadPoolExecutor(default_workers()) as pool:
            try:
                chains, steps = zip(*pool.map(chain, range(CHAINS)), strict=True)
            finally:
                stop.set()  # so that an interrupt need not wait for the chains
        if tune:
            self._step = float(np.median(steps))
        return joined(chains, np.stack)


def joined(parts: Iterable[Draws], join: Callable[[Any], np.ndarray]) -> Draws:
    return Draws(*map(join, zip(*parts, strict=True)))
