"""The errors and warnings that `uq` raises."""

import numbers
import warnings
from collections.abc import Iterable
from typing import Any


class UqError(ValueError):
    """The error raised for input that cannot be used. Its message gives the cause and the fix."""


class PoorSurrogateError(UqError):
    """The error raised when a surrogate cannot be fitted, or is too inaccurate to replace its function.

    Attributes:
        record: Every run made so far. Pass it to `surrogate` as `earlier`, so that those runs are not made again.
    """

    def __init__(self, message: str, record: Any = None) -> None:
        super().__init__(message)
        self.record = record


class UqWarning(UserWarning):
    """The warning given when a result needs care. The same text is in the `warnings` of the result."""


def announce(messages: Iterable[object]) -> None:
    """Issue each message as a `UqWarning`, attributed to the line that called this function's caller."""
    for message in messages:
        warnings.warn(str(message), UqWarning, stacklevel=3)


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int. A float such as 1e6 is taken if it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise UqError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)
