"""A fitted surrogate, which is itself a function of the parameters."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array

from uq.display import Displayed, View
from uq.errors import UqError, whole_number
from uq.outputs import ByOutput
from uq.reliability.limits import Rule
from uq.status import Status
from uq.surrogates.cautions import cautions_of
from uq.surrogates.doubt import Doubt, rows_of
from uq.surrogates.fit import Fit
from uq.surrogates.surface import Surface

_DRAWS = 2**16


class Surrogate(Displayed):
    """A fast approximation of a slow function, as `surrogate` and `surrogate_from_runs` return it.

    Pass it to any method in place of the slow function. It is written in JAX, so it has derivatives too.

    Attributes:
        parameters: The joint distribution over which it was fitted.
        error: For each output, the root-mean-square error on runs left out of the fit (cross-validation), as a fraction
            of the output's sd.
        runs: The number of runs that were made.
        refinements: How many of those runs were added near the limit.
        counts: For each `Status`, the number of runs that have it, by output.
        record: The parameters and outputs of the runs.
        refusals: For each row of `to_frame()`, why the surrogate gives no value there, or an empty string if it does.
        limit: The limit with which it was fitted, or None.
        chance: With a limit, the `probability` of passing it; the `lower` and `upper` ends of the range that the
            surrogate's own uncertainty allows; whether a run has `reached` the limit; and whether the probability has
            `settled`, so that it needs no more runs. Each has the shape of the output that the limit is on.
        warnings: The text of each warning about the surrogate.
    """

    def __init__(self, fit: Fit, limit: Rule | None, seed: int) -> None:
        self._fit, self._layout = fit, fit.record.layout
        self.parameters, self.record, self.refusals = fit.space.parameters, fit.record, fit.refusals
        self.limit, self.seed, self.points = limit, seed, self._layout.points
        self.runs, self.refinements = len(fit.record), int(np.sum(~fit.record.is_fair))
        self.error = ByOutput(self._layout, np.array([surface.error for surface in fit.surfaces]))
        self.counts = {code: ByOutput(self._layout, np.sum(fit.record.codes == code, axis=1)) for code in Status}
        self.chance = Doubt(fit, limit, seed, _DRAWS).chance(fit) if limit else None
        self.warnings = cautions_of(fit, limit, self.chance)
        if self._layout.units:  # a function without units has no such attribute
            self.unit = self._layout.units.__getitem__

    def __call__(self, parameters: Mapping[str, Any]) -> Any:
        """Return the approximate outputs for a dict of parameter values.

        The parameters may have a last axis of draws, which the outputs then have too. The effect of a parameter that
        was fixed in the runs is not known, so any other value of it gives NaN.
        """
        joint = self.parameters
        values: dict[str, Any] = {}
        for argument in joint.grouping.arguments:
            if argument.name in parameters and argument.entries:
                given = parameters[argument.name]
                given = np.asarray(given) if isinstance(given, pd.Series) else given
                if argument.shape:
                    given = jnp.asarray(given)
                    given = given.reshape(-1, *given.shape[len(argument.shape) :])
                values |= dict(zip(argument.entries, given if argument.shape else [given], strict=True))
        if missing := [name for name in joint.names if name not in values]:
            raise UqError(f"The surrogate needs {', '.join(missing)}. Give every parameter that it was fitted to.")
        outputs = self._compiled({name: jnp.asarray(value, dtype=float) for name, value in values.items()})
        return dict(zip(self._layout.shapes, outputs, strict=True)) if self.record.is_named else outputs[0]

    @cached_property
    def _compiled(self) -> Any:
        return jax.jit(self._outputs)

    def _outputs(self, values: dict[str, Array]) -> list[Array]:
        values = dict(zip(values, jnp.broadcast_arrays(*values.values()), strict=True))
        draws = jnp.stack([values[name] for name in self.parameters.names])
        rows = jax.vmap(self._rows, in_axes=1, out_axes=1)(draws.reshape(len(draws), -1)).reshape(-1, *draws.shape[1:])
        for name, fixed in self.parameters.fixed.items():
            if name in values:
                rows = jnp.where(jnp.abs(values[name] - fixed) <= 1e-9 * abs(fixed), rows, jnp.nan)
        layout = self._layout
        return [rows[layout.rows_of(name)].reshape(shape + draws.shape[1:]) for name, shape in layout.shapes.items()]

    def _rows(self, draw: Array) -> Array:
        coordinates, trends = self._fit.space.in_jax(draw, self._layout)
        return jnp.stack([each.in_jax(coordinates, trends[row]) for row, each in enumerate(self._fit.surfaces)])

    def next_runs(self, count: int) -> pd.DataFrame:
        """Return a table of the parameter sets to run next, to reduce the uncertainty of the limit's probability.

        It has `count` rows, or fewer if fewer are enough. The surrogate must have been fitted with a limit.
        """
        if self.limit is None:
            raise UqError("Further runs are chosen near a limit, and this surrogate has none. Fit it with a limit.")
        doubt = Doubt(self._fit, self.limit, self.seed, _DRAWS)
        return self.parameters.to_table(doubt.next_runs(self._fit, whole_number("count", count, 1)))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each output value: its error, the runs by status, and any probability."""
        frame = self._layout.labels().assign(
            error=self.error.flat,
            scale=[
                "refused" if refusal else "constant" if not isinstance(each, Surface) else each.scale.name
                for each, refusal in zip(self._fit.surfaces, self.refusals, strict=True)
            ],
            runs=self.runs,
            **{f"runs_{code.label}": counts.flat for code, counts in self.counts.items()},
        )
        if self.limit is None or self.chance is None:
            return frame
        points = {row: point for point, rows in enumerate(rows_of(self.limit, self._layout)) for row in rows.values()}
        chances = pd.DataFrame({name: np.ravel(each) for name, each in self.chance._asdict().items()})
        # A single value that is joined to an array of points has no one probability.
        own = {row: point for row, point in points.items() if len(chances) == 1 or self._is_in_array(row)}
        return frame.join(chances.iloc[list(own.values())].set_axis(list(own)))

    def _is_in_array(self, row: int) -> bool:
        return bool(self._layout.shapes[self._layout.labels()["output"][row]])

    def _view(self) -> View:
        frame = self.to_frame()
        unused = [f"runs_{code.label}" for code in Status if code == Status.OK or not self.counts[code].flat.any()]
        near = f", {self.refinements} of them added near the limit {self.limit}" if self.limit else ""
        return View(f"Surrogate ({self.runs} runs{near})", frame.drop(columns=["runs", *unused]), self.warnings)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_compiled"}
