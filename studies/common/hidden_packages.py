"""A user's own `models.py` or `uq.py` comes first on Python's path, and hides the package of that name."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HOME = Path(__file__).resolve().parents[2]


class HiddenPackageError(ImportError):
    pass


@contextmanager
def own_packages() -> Iterator[None]:
    """If an import in the block fails because a user's file hides one of soiluq's packages, name that file."""
    try:
        yield
    except (ImportError, AttributeError):
        for name in ("models", "uq"):
            module = sys.modules.get(name)
            place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
            if place and _HOME / name not in (found := Path(place).resolve(), found.parent):
                shown = found.parent if found.name == "__init__.py" else found
                raise HiddenPackageError(
                    f"{shown} hides soiluq's package {name!r}, because Python finds it first. "
                    f"Rename it, for example to my_{shown.name}, and start Python again."
                ) from None
        raise
