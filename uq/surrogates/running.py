"""Calling a slow function exactly once for each run, and keeping what it gives."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import jax.numpy as jnp
import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import layout_of, named_outputs
from uq.status import Status, settled
from uq.surrogates.record import Record


class Runner:
    """`record` is None until a run has shown what the outputs are."""

    def __init__(self, function: Function, parameters: JointDistribution, record: Record | None) -> None:
        self._function, self._parameters, self.record = function, parameters, record
        self._library: Any = np
        self._unrecorded: list[tuple[np.ndarray, bool, Exception]] = []

    def run(self, draw: np.ndarray, is_fair: bool) -> None:
        try:
            with np.errstate(all="ignore"):
                returned = self._call(draw)
        except (ArithmeticError, ValueError) as error:  # `math` raises these where NumPy gives NaN
            self._unrecorded.append((draw, is_fair, error))
            if self.record is not None:
                self._record_faults(self.record)
        else:
            latest = self._recorded(draw, is_fair, returned)
            self._record_faults(latest)
            self._add(latest)

    def finished(self) -> Record:
        if self.record is None:
            error = self._unrecorded[0][2]
            raise UqError(f"Every run raised an error, and the first was {error!r}. Correct the function.") from error
        return self.record

    def _call(self, draw: np.ndarray) -> Any:
        values = dict(zip(self._parameters.names, draw, strict=True)) | self._parameters.fixed
        numbers = {name: self._library.float64(value) for name, value in values.items()}
        try:
            return self._function(self._parameters.arguments(numbers, self._library))
        except AttributeError as error:
            # A function written for JAX may need `.at`, which NumPy's arrays lack. That call made no run.
            if self._library is jnp or error.name != "at":
                raise
            self._library = jnp
            return self._call(draw)

    def _recorded(self, draw: np.ndarray, is_fair: bool, returned: Any) -> Record:
        outputs, status = named_outputs(returned, np)
        outputs = {name: np.where(v.imag, np.nan, v.real) if np.iscomplexobj(v) else v for name, v in outputs.items()}
        if self.record is not None and outputs.keys() == self.record.layout.shapes.keys():
            outputs = {name: outputs[name] for name in self.record.layout.shapes}
        layout = layout_of(self._function, outputs, status)
        values = np.concatenate([each.astype(float).ravel() for each in outputs.values()])
        codes = np.concatenate([np.broadcast_to(status, each.shape).ravel() for each in outputs.values()])
        values, codes = settled(values[:, None], codes[:, None], np)
        inputs = self._parameters.to_table(draw[:, None])
        return Record(inputs, layout, values, codes, np.array([is_fair]), isinstance(returned, Mapping))

    def _record_faults(self, like: Record) -> None:
        values = np.full((like.layout.size, 1), np.nan)
        blank = replace(like, values=values, codes=np.full(values.shape, Status.NOT_FINITE, dtype=np.int8))
        for draw, is_fair, error in self._unrecorded:
            inputs = self._parameters.to_table(draw[:, None])
            self._add(replace(blank, inputs=inputs, is_fair=np.array([is_fair]), faults=(repr(error),)))
        self._unrecorded = []

    def _add(self, latest: Record) -> None:
        self.record = latest if self.record is None else self.record.joined(latest)
