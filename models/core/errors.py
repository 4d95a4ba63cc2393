"""The error raised for bad input, and help with misspelt names."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """The error raised for a model, parameter or test that cannot be used. Its message gives the cause and the fix."""


class UnsuitableModelError(ModelError):
    """The error raised when the soil shows behaviour that the model cannot reproduce with any parameter values."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name closest to `name`, or nothing if none is close."""
    known = list(known)
    same_letters = [other for other in known if other.lower() == name.lower()]
    by_lower_case = {other.lower(): other for other in known}
    close = same_letters or [by_lower_case[hit] for hit in get_close_matches(name.lower(), by_lower_case, 1)]
    return f" Did you mean {close[0]!r}?" if close else ""
