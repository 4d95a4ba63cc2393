"""The error for bad input to a study, and the handling of warnings from the layers below."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """The error raised for input that cannot be used. It is a `ValueError`.

    Its message says where the fault is, the value found, what is allowed, and how to correct it.
    """


def require_choice(what: str, value: object, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise InputError(f"Unknown {what} {value!r}. Use one of {', '.join(allowed)}.")


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Turn an input error from `studies`, `models` or `uq` into an InputError whose message begins with `place`."""
    from models import ModelError
    from uq import UqError

    try:
        yield
    except (InputError, ModelError, UqError) as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def warnings_held() -> Iterator[None]:
    """Silence the warnings of `uq`, for callers that give the same warnings themselves in terms of soil and loads."""
    from uq import UqWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UqWarning)
        yield
