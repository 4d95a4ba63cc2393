"""The status of one output at one set of parameters."""

from enum import IntEnum
from typing import Any

import numpy as np


class Status(IntEnum):
    """Whether an output has a value at one set of parameters, and if not, why not.

    A function may return codes 0 to 3 in an output named `status`. `uq` itself sets `NOT_FINITE`.

    Attributes:
        OK: The output has a value.
        INADMISSIBLE: The model does not allow these parameter values.
        BEYOND_FAILURE: Failure occurs before the load is reached. This counts as passing every limit.
        NOT_CONVERGED: The numerical solution did not converge.
        NOT_FINITE: The function returned NaN or infinity without giving a reason.
    """

    OK = 0
    INADMISSIBLE = 1
    BEYOND_FAILURE = 2
    NOT_CONVERGED = 3
    NOT_FINITE = 4

    @property
    def label(self) -> str:
        """The name in lower case, such as `beyond_failure`, as it appears in tables."""
        return self.name.lower()

    @property
    def column(self) -> str:
        """The heading of the table column that gives the fraction of draws with this status."""
        return "failed" if self == Status.BEYOND_FAILURE else self.label

    @property
    def phrase(self) -> str:
        """The status in words that complete a sentence beginning "The draws ..."."""
        return (
            "are valid",
            "have inadmissible parameters",
            "fail before the load",
            "did not converge",
            "give no finite value",
        )[self]


def settled(values: Any, codes: Any, xp: Any) -> tuple[Any, Any]:
    """Make values and codes consistent: a value is NaN unless its code is OK, and only a finite value is OK."""
    known = (codes > Status.OK) & (codes <= Status.NOT_FINITE)
    codes = xp.where(known | ((codes == Status.OK) & xp.isfinite(values)), codes, Status.NOT_FINITE)
    return xp.where(codes == Status.OK, values, xp.nan), codes.astype(xp.int8)


_MINUS_INFINITY, _PLUS_INFINITY = 5, 6


def settled_with_signs(values: Any, codes: Any, xp: Any) -> tuple[Any, Any]:
    """As `settled`, but with two further codes that keep the sign of an infinite value.

    `without_signs` or `with_infinities` must turn them back into ordinary codes.
    """
    is_infinite = (codes == Status.OK) & xp.isinf(values)
    finite, plain_codes = settled(values, codes, xp)
    signs = xp.where(values > 0, _PLUS_INFINITY, _MINUS_INFINITY)
    return finite, xp.where(is_infinite, signs, plain_codes).astype(xp.int8)


def without_signs(codes: np.ndarray) -> np.ndarray:
    return np.minimum(codes, np.int8(Status.NOT_FINITE))


def with_infinities(values: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Restore infinite values, with the status OK. They have no mean, but they do lie on one side of a limit."""
    infinite = np.where(codes == _PLUS_INFINITY, np.inf, -np.inf)
    return np.where(codes > Status.NOT_FINITE, infinite, values), np.where(codes > Status.NOT_FINITE, Status.OK, codes)
