"""A function that JAX cannot trace, run as it stands: on whole arrays if it takes them, or else draw by draw."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import end_to_end, layout_of, named_outputs
from uq.probes import alike, repeats
from uq.status import Status, settled_with_signs

_PROBES = 7


class PlainFunction:
    def __init__(self, function: Callable[[dict[str, Any]], Any], parameters: JointDistribution) -> None:
        self._function, self._parameters = function, parameters
        self._one_at_a_time = threading.Lock()  # it may write files, or keep state
        with np.errstate(all="ignore"):
            self.layout = layout_of(function, *self._call(parameters.mean.tolist()))
        probes = parameters.from_normal(np.random.default_rng(0).standard_normal((len(parameters.names), _PROBES)))
        with np.errstate(all="ignore"):
            expected = self._in_turn(probes)
            values, again = expected[0].T, np.hstack(repeats(lambda: self._in_turn(probes[:, :1])[0])).T
            first = np.broadcast_to(values[0], again.shape)
            self.is_random = not alike(np.vstack([values, first]), np.vstack([values, again]), parameters.mean)
            self._takes_arrays = not self.is_random and self._same_on_arrays(probes, expected)

    def evaluate(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with self._one_at_a_time, np.errstate(all="ignore"):
            values, status = self._together(draws) if self._takes_arrays else self._in_turn(draws)
        return settled_with_signs(values, status, np)

    def _call(self, random: Any) -> tuple[dict[str, Any], Any]:
        joint = self._parameters
        values = dict(zip(joint.names, random, strict=True)) | joint.fixed
        return named_outputs(self._function(joint.arguments(values, np)), np)

    def _same_on_arrays(self, probes: np.ndarray, expected: tuple[np.ndarray, np.ndarray]) -> bool:
        """Whether a call on arrays gives the values of separate calls. The function might sum or sort across draws."""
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
            except (ArithmeticError, ValueError):  # `math` raises these where NumPy gives NaN
                continue
            self._require_same_shapes(outputs)
            # `**` gives a complex number where NumPy gives NaN.
            if any(np.iscomplexobj(value) for value in outputs.values()):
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


def plain_rows(function: Function, parameters: JointDistribution, draw: np.ndarray, xp: Any) -> np.ndarray:
    """The outputs of one plain call, end to end. The function gets numbers of the library `xp`."""
    values = dict(zip(parameters.names, draw, strict=True)) | parameters.fixed
    numbers = {name: xp.float64(value) for name, value in values.items()}
    return end_to_end(*named_outputs(function(parameters.arguments(numbers, xp)), np))
