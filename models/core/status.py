"""The status that goes with every computed point."""

from enum import IntEnum


class Status(IntEnum):
    """Why a point has, or lacks, a value. The codes are the ones `uq.Status` reads."""

    OK = 0
    INADMISSIBLE = 1
    BEYOND_FAILURE = 2
    NOT_CONVERGED = 3
