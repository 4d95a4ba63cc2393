"""A compiled program joined to one set of loads and one distribution of parameters.

A function may offer `as_program(names)`, which returns (program, loads, entries, select). `program(parameters, loads)`
returns padded tables of outputs, in which a value is NaN unless its status is OK. `select` picks the names of the
outputs that are wanted, and `entries` lists their rows. `program.defaults` lists every parameter that the program
takes. It is compiled for all of them, so neither new loads nor another choice of fixed parameters compiles it again.
`program.for_draws(loads)` may pad less, for batches of draws.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import jax
import numpy as np

from uq.compiled import Function, Names, WithoutLoads, compiled_form
from uq.distributions.joint import JointDistribution
from uq.outputs import labelled
from uq.status import Status, without_signs

Pending = Callable[[], list[np.ndarray]]
"""Waits for results, and gives them."""


class Traced:
    """Runs a function through JAX.

    Its inputs are the uncertain parameters, and its output rows are those of `layout`.
    """

    def __init__(self, function: Function, parameters: JointDistribution, generic: bool = True) -> None:
        self._function, self._parameters = function, parameters
        values, names, loads, entries = dict(parameters.means), parameters.names, None, None
        program: Any = WithoutLoads(function, parameters.grouping)
        if hasattr(function, "as_program"):
            program, loads, entries, select = function.as_program(parameters.means)
            values = program.defaults | values
            names = _drawn(program, names) if generic else names
        fixed_names = tuple(name for name in values if name not in names)
        self._compiled = compiled_form(program, names, fixed_names, loads)
        self._means = np.array([values[name] for name in names], dtype=float)
        self._columns = np.array([names.index(name) for name in parameters.names], dtype=int)
        fixed = np.array([values[name] for name in fixed_names], dtype=float)
        self._program, self._loads = program, loads
        self._arguments = jax.device_put([fixed, *jax.tree.leaves(loads)])
        self.batch_size: int | None = self._compiled.vector_size or program.batch_size
        self.largest_batch: float = program.batch_size or np.inf

        shapes, self._tables, self._entries = self._compiled.layout.shapes, [0], entries
        if entries is not None:
            given = list(shapes)
            shapes = dict.fromkeys(select(given), entries.shape)
            self._tables = list(map(given.index, shapes))
        self.layout = replace(labelled(function, shapes), true_or_false=self._compiled.layout.true_or_false)

    @cached_property
    def _arguments_of_batch(self) -> list[Any]:
        if self._loads is None:
            return self._arguments
        return [self._arguments[0], *jax.device_put(jax.tree.leaves(self._program.for_draws(self._loads)))]

    def _widened(self, draws: np.ndarray) -> np.ndarray:
        """The draws, with rows added for the fixed parameters that the compiled program treats as variable."""
        wide = np.empty((len(self._means), *draws.shape[1:]))
        wide.T[:], wide[self._columns] = self._means, draws
        return wide

    def _run(self, form: Any, draws: np.ndarray) -> Any:
        return form(self._widened(draws), *self._arguments)

    def replay(self, draw: np.ndarray) -> np.ndarray:
        return self._run(self._compiled.replay, draw)

    def _rows(self, tables: list[Any]) -> np.ndarray:
        return _picked([tables[index] for index in self._tables], self._entries)

    def _values_and_status(self, tables: list[Any], status: Any) -> list[np.ndarray]:
        codes = _picked([status], self._entries)
        return [self._rows(tables), np.concatenate([codes] * len(self._tables))]

    def start_batch(self, draws: np.ndarray, few: bool) -> Pending:
        """Start computing the (row, draw) values and status.

        XLA works on them while the caller starts the next batch.
        """
        compiled, arguments = self._compiled, self._arguments if few else self._arguments_of_batch
        shapes = (draws.shape[1], *(each.shape for each in arguments))
        with nullcontext() if shapes in compiled.ready else compiled.lock:
            tables, status = compiled.batch(self._widened(draws), *arguments)
            compiled.ready.add(shapes)
        return partial(self._values_and_status, tables, status)

    def jacobian(self, draws: np.ndarray, repeated: bool = False) -> list[np.ndarray]:
        """The (row, parameter) Jacobian, the values and the status: at one draw, or with a last axis of draws."""
        compiled = self._compiled
        form = compiled.jacobians if draws.ndim > 1 else compiled.jacobian if repeated else compiled.one_jacobian
        jacobians, found = self._run(form, draws)
        jacobian, (values, status) = self._rows(jacobians)[:, self._columns], self._values_and_status(*found)
        status = without_signs(status)
        if self._may_be_spoilt(np.moveaxis(jacobian, 1, -1)[status == Status.OK]):
            return self._narrow.jacobian(draws, repeated)
        return [jacobian, values, status]

    def hessian(self, at: np.ndarray) -> np.ndarray:
        hessian = self._rows(self._run(self._compiled.hessian, at))[:, self._columns][:, :, self._columns]
        if self._may_be_spoilt(hessian) and self._may_be_spoilt(hessian[self.jacobian(at)[2] == Status.OK]):
            return self._narrow.hessian(at)
        return hessian

    def _may_be_spoilt(self, derivatives: np.ndarray) -> bool:
        """An infinite slope in a fixed parameter, as that of sqrt(c) at c = 0, turns every derivative into NaN."""
        return len(self._columns) < len(self._means) and not np.isfinite(derivatives).all()

    @cached_property
    def _narrow(self) -> "Traced":
        """The same function, differentiated with respect to the uncertain parameters alone."""
        return Traced(self._function, self._parameters, generic=False)


def _drawn(program: Any, scattering: Names) -> Names:
    """The parameters to treat as variable: all, except that a fixed optional one stays a scalar beside vectors of
    draws.

    That saves much work on each draw.
    """
    return tuple(
        name
        for name, default in program.defaults.items()
        if default is None or name in scattering or not program.vector_size
    )


def _picked(tables: list[Any], entries: np.ndarray | None) -> np.ndarray:
    """These rows of each table, end to end. With no entries, the one table whole."""
    if entries is None:
        return np.array(tables[0])
    rows = np.empty((len(tables), len(entries), *tables[0].shape[1:]), tables[0].dtype)
    for table, part in zip(tables, rows, strict=True):
        np.asarray(table).take(entries, axis=0, out=part, mode="clip")  # this mode writes without a buffer
    return rows.reshape(-1, *rows.shape[2:])
