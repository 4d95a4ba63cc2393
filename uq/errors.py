"""How `uq` refuses input, and how it warns."""

import numbers
import warnings
from collections.abc import Iterable
from typing import Any


class UqError(ValueError):
    """Input that cannot be used. The message gives the cause and the fix."""


class PoorSurrogateError(UqError):
    """A surrogate that cannot stand for its function. `record` holds every run made, so that none is lost."""

    def __init__(self, message: str, record: Any = None) -> None:
        super().__init__(message)
        self.record = record


class UqWarning(UserWarning):
    """A result that needs care. The same text is in the `warnings` of the object returned."""


def announce(messages: Iterable[object]) -> None:
    """Warn at the line that called our caller."""
    for message in messages:
        warnings.warn(str(message), UqWarning, stacklevel=3)


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int. A float such as 1e6 is taken if it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise UqError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)
