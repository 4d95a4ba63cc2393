"""A function that JAX cannot trace, run as it stands: on whole arrays if it takes them, or else draw by draw."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import layout_of, named_outputs
from uq.status import Status, settled

_PROBES = 7


class PlainFunction:
    def __init__(self, function: Callable[[dict[str, Any]], Any], parameters: JointDistribution) -> None:
        self._function, self._names, self._fixed = function, parameters.names, parameters.fixed
        self._one_at_a_time = threading.Lock()  # it may write files, or keep state
        with np.errstate(all="ignore"):
            self.layout = layout_of(function, *self._call(parameters.mean.tolist()))
        probes = parameters.from_normal(np.random.default_rng(0).standard_normal((len(self._names), _PROBES)))
        self._takes_arrays = self._same_on_arrays(probes)

    def evaluate(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with self._one_at_a_time, np.errstate(all="ignore"):
            values, status = self._together(draws) if self._takes_arrays else self._in_turn(draws)
        return settled(values, status, np)

    def _call(self, random: Any) -> tuple[dict[str, Any], Any]:
        return named_outputs(self._function(dict(zip(self._names, random, strict=True)) | self._fixed), np)

    def _same_on_arrays(self, probes: np.ndarray) -> bool:
        """Shapes alone would not show a function that sums or sorts across the draws."""
        with np.errstate(all="ignore"):
            expected = self._in_turn(probes)
            try:
                found = self._together(probes)
            except Exception:  # a function written for numbers can fail on arrays in any way
                return False
        return all(np.allclose(a, b, rtol=1e-10, atol=0, equal_nan=True) for a, b in zip(found, expected, strict=True))

    def _together(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        outputs, status = self._call(draws.copy())
        shapes = {name: (*shape, draws.shape[1]) for name, shape in self.layout.shapes.items()}
        return (
            np.vstack([np.broadcast_to(outputs[n], s).reshape(-1, s[-1]) for n, s in shapes.items()]).astype(float),
            np.vstack([np.broadcast_to(status, s).reshape(-1, s[-1]) for s in shapes.values()]),
        )

    def _in_turn(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.full((self.layout.size, draws.shape[1]), np.nan)
        codes = np.full(values.shape, Status.NOT_FINITE)
        for column, draw in enumerate(draws.T.tolist()):
            try:
                outputs, status = self._call(draw)
            except (ArithmeticError, ValueError):  # how `math` says NaN
                continue
            self._require_same_shapes(outputs)
            if any(np.iscomplexobj(value) for value in outputs.values()):  # how `**` says it
                continue
            values[:, column] = np.concatenate([outputs[name].ravel() for name in self.layout.shapes])
            codes[:, column] = np.concatenate([np.broadcast_to(status, s).ravel() for s in self.layout.shapes.values()])
        return values, codes

    def _require_same_shapes(self, outputs: Mapping[str, np.ndarray]) -> None:
        if (shapes := {name: value.shape for name, value in outputs.items()}) != self.layout.shapes:
            raise UqError(
                f"The function returned the shapes {self.layout.shapes} at the means, and {shapes} for a draw. "
                "Return the same outputs every time, with NaN for what is missing."
            )
