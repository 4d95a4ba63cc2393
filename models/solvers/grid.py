"""Loads as arguments of a few sizes, so that a model is compiled once whatever the test.

The rows of all curves stand in one padded table. Loops run over the real rows alone, so the padding costs no time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.model import SoilModel

_FEWEST_ROWS = 64
_SMALLER_SIZES = (8, 32)


def padded_size(rows: int, least: int = _FEWEST_ROWS) -> int:
    """The size of table for so many rows: the next power of two, and at least `least`."""
    return max(least, 1 << (rows - 1).bit_length())


def padded(table: Any, size: int) -> np.ndarray:
    """The table lengthened to `size` by repeating its last row."""
    return np.asarray(table)[np.minimum(np.arange(size), len(table) - 1)]


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Grid:
    """Curves of rows. Row `r` of curve `c` is at `c * width + r` in each array of `rows`."""

    starts: Any
    """What each curve starts from."""
    rows: Any
    lengths: Any
    curves: Any
    width: Any
    void_ratios: Any
    """The void ratio of each curve's specimen. Where one is NaN, the model stays as it is."""
    fixed_extent: tuple[int, int] | None = field(default=None, metadata={"static": True})

    @classmethod
    def of(cls, starts: Any, rows: Sequence[Any]) -> Self:
        """`starts` holds arrays with an entry for each curve, and each of `rows` holds that curve's arrays."""
        lengths = [len(jax.tree.leaves(curve)[0]) for curve in rows]
        curves, width = len(lengths), max(lengths)
        size = padded_size(curves * width)
        table = jax.tree.map(lambda *each: padded(np.concatenate([padded(part, width) for part in each]), size), *rows)
        starts = jax.tree.map(lambda each: padded(each, size), starts)
        return cls(starts, table, padded(lengths, size), np.int64(curves), np.int64(width), np.full(size, np.nan))

    def at_void_ratios(self, void_ratios: Sequence[float]) -> Self:
        return replace(self, void_ratios=padded(void_ratios, len(self.lengths)))

    def entries(self, rows: Sequence[Any]) -> np.ndarray:
        """The places in the table of these rows of each curve."""
        return np.concatenate([curve * self.width + np.asarray(each) for curve, each in enumerate(rows)])

    def trimmed(self) -> Self:
        """The same grid in a smaller table, if it fits one."""
        size = next((size for size in _SMALLER_SIZES if self.curves * self.width <= size), len(self.lengths))
        return jax.tree.map(lambda table: table[:size] if np.ndim(table) else table, self)

    def of_fixed_extent(self) -> Self:
        """The grid with loops of fixed length, as reverse-mode differentiation needs. Each length is compiled anew."""
        return replace(self, fixed_extent=(int(self.curves), int(self.width)))

    def run(self, model: SoilModel, begin: Callable[..., Any], step: Callable[..., tuple[Any, Any]]) -> Any:
        """`begin(model, start)` gives a curve's state, and `step(model, state, row)` its next state and results.

        Each is given the model at that curve's void ratio. Returns a table of each result, with zeros in the padding.
        """
        model, (curves, width) = model.prepared(), self.fixed_extent or (self.curves, self.width)
        begin, step = jax.jit(begin), jax.jit(step)  # so that finding the shapes costs no second trace

        def specimen(curve: Array | int) -> SoilModel:
            return model.at_void_ratio(_row(self.void_ratios, curve))

        shapes = jax.eval_shape(lambda: step(specimen(0), begin(specimen(0), _row(self.starts, 0)), _row(self.rows, 0)))
        blank = jax.tree.map(lambda each: jnp.zeros((len(self.lengths), *each.shape), each.dtype), shapes[1])

        def one_curve(curve: Array, tables: Any) -> Any:
            def one_row(index: Array, so_far: tuple[Any, Any]) -> tuple[Any, Any]:
                place = curve * width + index
                state, results = step(own, so_far[0], _row(self.rows, place))
                return state, jax.tree.map(lambda table, row: _written(table, row, place), so_far[1], results)

            own, length = specimen(curve), width if self.fixed_extent else _row(self.lengths, curve)
            return jax.lax.fori_loop(0, length, one_row, (begin(own, _row(self.starts, curve)), tables))[1]

        return jax.lax.fori_loop(0, curves, one_curve, blank)


def _row(tables: Any, index: Array | int) -> Any:
    return jax.tree.map(lambda table: jax.lax.dynamic_index_in_dim(table, index, keepdims=False), tables)


def _written(table: Array, row: Array, index: Array) -> Array:
    return jax.lax.dynamic_update_index_in_dim(table, row, index, 0)
