"""A user's function joined to a distribution: traced once, flattened to rows, compiled and batched.

The function takes a dict of scalar parameters and returns an array or a dict of named arrays. An output `status` holds
`Status` codes: one for all, or one for each entry of the outputs. A function that JAX cannot trace, or whose trace
differs from ordinary calls, has no derivatives. The function may also have these attributes:
    points: a dict of labels for the entries of the outputs.
    unit(output): the unit of an output.
    batch_size: the most draws worth evaluating at once.
    vector_size: the function is given vectors of this many draws in place of a vmap, and puts the draws on the last
        axis of each output.
    at_point(point): a cheaper function that includes that point, and the point's index in it.
    as_program: see `uq.traced`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.memory import require_room
from uq.plain import PlainFunction, plain_rows
from uq.probes import probe_draws, trace_agrees
from uq.sampling.workers import default_workers, ordered_map
from uq.shifted import Shifted, ShiftedRunner
from uq.status import settled, with_infinities, without_signs
from uq.traced import Pending, Traced
from uq.whole_numbers import as_called

BATCH = 2048
_DERIVATIVE_BATCH = 256
_BYTES_TO_CHECK_A_ROW = 64
_RANDOM = "The function gives different values for the same parameters, as if it drew random numbers of its own."
_RANDOM_SAMPLED = (
    "That scatter is included in the result, but the same seed does not repeat it, and a ranking wrongly attributes "
    "it to the parameters."
)
_RANDOM_FIX = "Make each random term a parameter, such as error=uq.Normal(0, 1)."
_UNTRACEABLE = (
    "JAX cannot trace this function, which means that it cannot record the operations in order to differentiate "
    "them. Write it with jax.numpy in place of numpy and math, and with jnp.where in place of an `if` on a parameter."
)
_UNTRUE_TRACE = (
    "JAX's trace of this function (its record of the operations) gives other values than ordinary calls do. The "
    "usual cause is a `try` that catches the error which NumPy, SciPy or an `if` raises when JAX passes a "
    "placeholder for a parameter. Remove the `try`, and write the function with jax.numpy."
)


class Problem:
    def __init__(self, function: Function, parameters: JointDistribution) -> None:
        if not isinstance(parameters, JointDistribution):
            raise UqError(f"parameters is a {type(parameters).__name__}. Pass a uq.JointDistribution.")
        if jnp.result_type(float) != jnp.float64:
            raise UqError("JAX's 64-bit mode was switched off. Call jax.config.update('jax_enable_x64', True).")
        self.parameters, self._function = parameters, function
        self._untraceable: Exception | None = None
        self.cautions: tuple[str, ...] = ()
        self._is_program = hasattr(function, "as_program") or isinstance(function, Shifted)
        self._runner: Traced | ShiftedRunner | PlainFunction
        if isinstance(function, Shifted):
            self._runner = ShiftedRunner(function, parameters)
        else:
            traced = self._trace(parameters)
            self._runner = traced if traced and self._is_program else self._checked(traced)
        self.layout = self._runner.layout
        self._is_random = isinstance(self._runner, PlainFunction) and self._runner.is_random
        if self._is_random:  # which also explains any difference between ints and floats
            self.cautions = (f"{_RANDOM} {_RANDOM_SAMPLED} {_RANDOM_FIX}",)

    def _trace(self, parameters: JointDistribution) -> Traced | None:
        try:
            self._untraceable = None
            return Traced(self._function, parameters)
        except UqError:
            raise
        except Exception as error:  # NumPy, SciPy and `math` each refuse a tracer in their own way
            self._untraceable = error
            return None

    def _checked(self, traced: Traced | None) -> Traced | PlainFunction:
        """The trace of a user's function if ordinary calls confirm it, and otherwise the function run without JAX."""
        if traced:
            require_room(traced.layout.size, _BYTES_TO_CHECK_A_ROW, "outputs", "Ask for fewer points at a time")
        parameters, self.cautions = as_called(self._function, self.parameters)
        if parameters is not self.parameters:
            traced = self._trace(parameters)
        plain = partial(plain_rows, self._function, parameters)
        if traced and trace_agrees(traced.replay, plain, probe_draws(parameters)):
            return traced
        return PlainFunction(self._function, parameters)  # a real fault of the function shows here

    def __reduce__(self) -> tuple[Any, ...]:
        if self._is_random:
            raise UqError(
                f"{_RANDOM} On a cluster, the workers would repeat each other's random numbers. {_RANDOM_FIX}"
            )
        return Problem, (self._function, self.parameters)  # another process compiles its own

    def at_point(self, point: int) -> tuple["Problem", int]:
        """A problem that gives this entry of each output as cheaply as it can, and the entry's place in it."""
        if not hasattr(self._function, "at_point"):
            return self, point
        function, place = self._function.at_point(point)
        return Problem(function, self.parameters), place

    @property
    def has_derivatives(self) -> bool:
        return not isinstance(self._runner, PlainFunction)

    @property
    def _traced(self) -> Traced | ShiftedRunner:
        if not isinstance(self._runner, PlainFunction):
            return self._runner
        cause = f"{_RANDOM} {_RANDOM_FIX}" if self._is_random else _UNTRACEABLE if self._untraceable else _UNTRUE_TRACE
        raise UqError(
            f"This method needs derivatives. {cause} Or use a method that only samples: monte_carlo, shapley with "
            "samples, sobol, morris, or reliability by subset or mc."
        ) from self._untraceable

    def linearise(self, at: np.ndarray, repeated: bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values, status and the (row, parameter) Jacobian. `repeated` asks for faster code, for use in a search."""
        jacobian, values, status = self._traced.jacobian(at, repeated)
        return values, status, jacobian

    def hessian(self, at: np.ndarray) -> np.ndarray:
        """(row, parameter, parameter)."""
        return self._traced.hessian(at)

    def evaluate(
        self, draws: np.ndarray, batch_size: int = BATCH, threads: int = 1, few: bool = False, infinities: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """(row, draw) values and status for (parameter, draw) inputs. A value is NaN unless its status is OK.

        `few` is for a method that takes few draws in all: the loads keep their full padding, which costs less than
        compiling again. With `infinities`, an infinite output counts as a valid value.
        """
        if isinstance(self._runner, PlainFunction):
            values, status = self._runner.evaluate(draws)
        else:
            values, status = self._in_batches(partial(self._runner.start_batch, few=few), draws, batch_size, threads)
        if self._is_program:  # its values and statuses are consistent already
            return values, status
        return with_infinities(values, status) if infinities else (values, without_signs(status))

    def differentiate(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `evaluate`, with the (row, parameter, draw) Jacobian. A draw is OK only if that is finite too."""
        jacobian, values, status = self._in_batches(
            lambda batch: partial(self._traced.jacobian, batch), draws, _DERIVATIVE_BATCH
        )
        return *settled(np.where(np.isfinite(jacobian).all(axis=1), values, np.nan), status, np), jacobian

    def _in_batches(
        self, form: Callable[[np.ndarray], Pending], draws: np.ndarray, batch_size: int, threads: int = 1
    ) -> list[np.ndarray]:
        count, batch_size = draws.shape[1], min(batch_size, self._traced.batch_size or batch_size)

        def begin(start: int) -> Pending:
            batch = draws[:, start : start + batch_size] if count else self.parameters.mean[:, None]
            if batch.shape[1] < batch_size:  # one shape, so one compilation
                batch = batch[:, np.arange(batch_size) % batch.shape[1]]
            return form(batch)

        def run(start: int) -> list[np.ndarray]:
            return begin(start)()

        starts, found = range(0, max(count, 1), batch_size), []
        # A function that asks for small batches is slow enough to need every core, even for a few draws.
        if self._traced.largest_batch < BATCH:
            found, starts, threads = [run(0)], starts[1:], default_workers()  # one thread compiles
        if threads > 1:
            found += ordered_map(run, starts, threads)
        else:
            found += [finish() for finish in list(map(begin, starts))]
        return [np.concatenate(parts, axis=-1)[..., :count] for parts in zip(*found, strict=True)]
