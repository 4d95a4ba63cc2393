"""Running a simulation: with its derivatives, or for many draws. Each form is compiled once for a model."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from studies.fitting import responses
from studies.fitting.responses import Outputs, Simulation
from uq.compiler_options import compiler_options
from uq.sampling.workers import default_workers, ordered_map
from uq.trace_store import TraceStore

_BATCH, _DRIVEN_BATCH = 256, 32


def linearised(model: type[models.SoilModel], values: Mapping[str, float], simulation: Simulation) -> Outputs:
    """For each output, a row for each entry: its value, then its derivative by each of the model's parameters."""
    return jax.device_get(_run(_with_derivatives, model, _every_parameter(model, values), simulation))


def for_draws(model: type[models.SoilModel], draws: Mapping[str, np.ndarray], simulation: Simulation) -> Outputs:
    """For each output, (draw, entry) values. They are NaN where the model does not reach the entry."""
    table, size = _every_parameter(model, draws).T, _DRIVEN_BATCH if simulation.is_driven else _BATCH
    batches = np.resize(table, (-(-len(table) // size), size, table.shape[1]))
    are_slow = simulation.is_driven or model.is_fitted_as_by_hand
    found = on_all_cores(lambda batch: jax.device_get(_run(_over_draws, model, batch, simulation)), batches, are_slow)
    return {name: np.concatenate([each[name] for each in found])[: len(table)] for name in found[0]}


@contextmanager
def compiling_meanwhile(
    model: type[models.SoilModel], values: Mapping[str, float], simulations: Iterable[Simulation]
) -> Iterator[None]:
    """Each kind of simulation is compiled, or loaded from the cache, on another core while the block runs."""
    kinds = {each.response: each for each in simulations}.values()
    with ThreadPoolExecutor(1) as pool:
        started = [pool.submit(linearised, model, values, each) for each in kinds]
        try:
            yield
        except BaseException:
            pool.shutdown(cancel_futures=True)
            raise
    for each in started:
        each.result()


def on_all_cores(run: Callable[[Any], Outputs], tasks: Any, are_slow: bool) -> list[Outputs]:
    """Runs the tasks, on threads if they are slow. The first task runs alone, so that only one thread compiles."""
    if not are_slow:
        return list(map(run, tasks))
    return [run(tasks[0]), *ordered_map(run, tasks[1:], default_workers())]


def _every_parameter(model: type[models.SoilModel], values: Mapping[str, Any]) -> np.ndarray:
    given = (values.get(name, about.default) for name, about in model.parameters().items())
    return np.array(np.broadcast_arrays(*given), dtype=float)


def _run(form: Callable[..., Outputs], model: Any, values: np.ndarray, test: Simulation) -> Outputs:
    loads, structure = jax.tree.flatten(test.loads)
    return _compiled(form, test.response, model, structure)(values, *map(np.asarray, loads))


@cache
def _compiled(
    form: Callable[..., Outputs], response: Any, model: type[models.SoilModel], structure: Any
) -> Callable[..., Outputs]:
    steps_alike = model.follows_void_ratio or model.is_fitted_as_by_hand

    def program(values: Array, *loads: Array) -> Outputs:
        def one(vector: Array) -> Outputs:
            soil = model.from_values(dict(zip(model.parameters(), vector, strict=True)))
            return response(soil, *jax.tree.unflatten(structure, loads))

        return form(one, values, response is responses.driven and not steps_alike)

    options = compiler_options("quick compiling") if form is _with_derivatives else {}
    if TraceStore.current and model.is_built_in():
        return TraceStore.current.within(form, response, model).jit(program, compiler_options=options)
    return jax.jit(program, compiler_options=options)


def _with_derivatives(simulate: Callable[[Array], Outputs], values: Array, _in_turn: bool) -> Outputs:
    def twice(vector: Array) -> tuple[Outputs, Outputs]:
        outputs = simulate(vector)
        outputs.pop("valid", None)
        return outputs, outputs

    jacobians, outputs = jax.jacfwd(twice, has_aux=True)(values)
    return {name: jnp.column_stack([outputs[name], jacobians[name]]) for name in outputs}


def _over_draws(simulate: Callable[[Array], Outputs], draws: Array, in_turn: bool) -> Outputs:
    def where_valid(vector: Array) -> Outputs:
        outputs = simulate(vector)
        valid = outputs.pop("valid", True)
        return {name: jnp.where(valid, column, jnp.nan) for name, column in outputs.items()}

    # Under vmap, every draw waits for the one with the most steps. That pays only where the numbers of steps are
    # similar.
    return jax.lax.map(where_valid, draws) if in_turn else jax.vmap(where_valid)(draws)
