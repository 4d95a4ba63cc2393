"""The error for bad input to a study, and the handling of warnings from the layers below."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the value, what is allowed and the fix."""


def require_choice(what: str, value: object, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise InputError(f"Unknown {what} {value!r}. Use one of {', '.join(allowed)}.")


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Turn any layer's refusal into an InputError that says where."""
    from models import ModelError
    from uq import UqError

    try:
        yield
    except (InputError, ModelError, UqError) as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def warnings_held() -> Iterator[None]:
    """For callers that report the same cautions themselves, in terms of soil and loads."""
    from uq import UqWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UqWarning)
        yield
