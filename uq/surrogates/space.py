"""What every row's surface is a function of: the coordinates, and the trend if there is one."""

from functools import cached_property
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import Layout, named_outputs
from uq.sampling.design import keyed_generator
from uq.surrogates.coordinates import Standardised
from uq.surrogates.scale import Places

_TYPICAL = 1024


class Located(NamedTuple):
    coordinates: np.ndarray
    """(draw, coordinate)."""
    trends: np.ndarray | None
    """(row, draw)."""

    def of_row(self, row: int) -> Places:
        return Places(self.coordinates, None if self.trends is None else self.trends[row])


class Space:
    def __init__(self, parameters: JointDistribution, trend: Function | None) -> None:
        if not isinstance(parameters, JointDistribution):
            raise UqError(f"parameters is a {type(parameters).__name__}. Pass a uq.JointDistribution.")
        if not parameters.names:
            raise UqError(
                "Every parameter is fixed, so there is no surrogate to fit. Give at least one parameter an sd or a COV."
            )
        if jnp.result_type(float) != jnp.float64:
            raise UqError("JAX's 64-bit mode was switched off. Call jax.config.update('jax_enable_x64', True).")
        self.parameters, self.standardised, self._trend = parameters, Standardised(parameters), trend
        self._trend_shapes: dict[str, tuple[int, ...]] | None = None
        if trend is not None:
            try:
                traced = jax.eval_shape(self._trend_outputs, parameters.mean)
            except Exception as error:  # NumPy, SciPy and `math` each refuse a tracer in their own way
                raise UqError(
                    f"JAX cannot trace the trend ({type(error).__name__}). Write it with jax.numpy, as a function of "
                    "the same parameters."
                ) from error
            self._trend_shapes = {name: each.shape for name, each in traced.items()}

    def require_outputs(self, layout: Layout) -> None:
        if self._trend_shapes not in (None, layout.shapes):
            raise UqError(
                f"The trend returns the shapes {self._trend_shapes}, and the function {layout.shapes}. "
                "Give a trend with the same outputs."
            )

    def _trend_outputs(self, draw: Array) -> dict[str, Array]:
        assert self._trend is not None
        values = dict(zip(self.parameters.names, draw, strict=True)) | self.parameters.fixed
        return named_outputs(self._trend(self.parameters.arguments(values, jnp)), jnp)[0]

    def in_jax(self, draw: Array, layout: Layout) -> tuple[Array, Any]:
        """The coordinates of one draw, and the trend of each row."""
        coordinates = self.standardised(draw[:, None], jnp)[:, 0]
        if self._trend is None:
            return coordinates, [None] * layout.size
        outputs = self._trend_outputs(draw)
        return coordinates, jnp.concatenate([outputs[name].ravel() for name in layout.shapes])

    @cached_property
    def _trend_of_draws(self) -> Any:
        return jax.jit(jax.vmap(self._trend_outputs, in_axes=1, out_axes=-1))

    def locate(self, draws: np.ndarray, layout: Layout) -> Located:
        """The coordinates and the trends of (parameter, draw) values."""
        coordinates, count = self.standardised(draws).T, draws.shape[1]
        if self._trend is None:
            return Located(coordinates, None)
        # One size of batch, so one compilation.
        padded = draws[:, np.arange(-(-count // _TYPICAL) * _TYPICAL) % count]
        batches = [self._trend_of_draws(each) for each in np.hsplit(padded, padded.shape[1] // _TYPICAL)]
        rows = [np.vstack([np.reshape(each[name], (-1, _TYPICAL)) for name in layout.shapes]) for each in batches]
        return Located(coordinates, np.hstack(rows)[:, :count].astype(float))

    def typical(self, layout: Layout) -> Located:
        normals = keyed_generator(0).standard_normal((len(self.parameters.names), _TYPICAL))
        return self.locate(self.parameters.from_normal(normals), layout)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_trend_of_draws"}
