"""The status of one output at one set of parameters."""

from enum import IntEnum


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
    def phrase(self) -> str:
        """Completes "the draws ..."."""
        return (
            "are valid",
            "have inadmissible parameters",
            "fail before the load",
            "did not converge",
            "give no finite value",
        )[self]
