"""The status of one output at one set of parameters."""

from enum import IntEnum
from typing import Any


class Status(IntEnum):
    """A function gives codes 0 to 3 in its `status` output. `NOT_FINITE` is set here, on a NaN or infinity."""

    OK = 0
    INADMISSIBLE = 1
    BEYOND_FAILURE = 2
    NOT_CONVERGED = 3
    NOT_FINITE = 4

    @property
    def label(self) -> str:
        return self.name.lower()

    @property
    def column(self) -> str:
        """The heading of the share of draws that have it."""
        return "failed" if self == Status.BEYOND_FAILURE else self.label

    @property
    def phrase(self) -> str:
        """Completes "the draws ..."."""
        return (
            "are valid",
            "have inadmissible parameters",
            "fail before the load",
            "did not converge",
            "give no finite value",
        )[self]


def settled(values: Any, codes: Any, xp: Any) -> tuple[Any, Any]:
    """Values that are NaN unless their status is OK, and codes that are OK only for finite values."""
    known = (codes > Status.OK) & (codes <= Status.NOT_FINITE)
    codes = xp.where(known | ((codes == Status.OK) & xp.isfinite(values)), codes, Status.NOT_FINITE)
    return xp.where(codes == Status.OK, values, xp.nan), codes.astype(xp.int8)
