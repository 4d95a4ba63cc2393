"""Making sure that a cluster would run the same code as this process, before it is given any work."""

import hashlib
import io
import sys
import sysconfig
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from uq.errors import UqError, announce

Identities = Mapping[str, str]
"""For each package, a digest of its source. A library has its version instead."""

OWN_PACKAGES = ("uq", "models", "studies")
DECIDE_THE_DIGITS = ("jax", "jaxlib", "numpy", "scipy")
_VERSION = "version "


def pickled_with_packages(work: Any) -> tuple[bytes, list[str]]:
    """The pickled work, and the packages that it refers to by name, of which each worker will use its own copy."""
    import cloudpickle

    named: set[str] = set()

    class Noting(cloudpickle.Pickler):
        def reducer_override(self, each: Any) -> Any:
            reduced = super().reducer_override(each)
            if isinstance(each, ModuleType):
                named.add(each.__name__)
            elif reduced is NotImplemented and isinstance(each, type | FunctionType):
                named.add(each.__module__)
            return reduced

    Noting(file := io.BytesIO()).dump(work)
    whole = {"__main__", *sys.stdlib_module_names, *cloudpickle.list_registry_pickle_by_value()}
    packages = {name.partition(".")[0] for name in named - whole} - whole
    return file.getvalue(), sorted({"uq", *DECIDE_THE_DIGITS} | (packages & sys.modules.keys()))


def identity(package: str) -> str:
    module = import_module(package)
    places = [Path(each) for each in getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]]
    libraries = [sysconfig.get_path(each) for each in ("purelib", "platlib")]
    is_library = package in DECIDE_THE_DIGITS or any(places[0].is_relative_to(each) for each in libraries)
    if is_library and package not in OWN_PACKAGES and hasattr(module, "__version__"):
        return f"{_VERSION}{module.__version__}"
    digest = hashlib.sha256()
    for place in filter(lambda each: each.name, places):
        for source in sorted(place.rglob("*.py"), key=Path.as_posix) if place.is_dir() else [place]:
            digest.update(source.read_bytes().replace(b"\r\n", b"\n") if source.is_file() else b"")
    return digest.hexdigest()


identity_when_loaded = cache(identity)
"""A worker keeps running what it imported, even after the files have changed."""


def remote_identities() -> Callable[[Iterable[str]], Identities]:
    """A function that reports the identity of each package that a machine has.

    It is nested so that it is sent whole, and also runs where soiluq is missing.
    """

    def identities(packages: Iterable[str]) -> Any:
        found = {}
        for package in packages:
            try:
                from uq.sampling.same_code import identity_when_loaded

                found[package] = identity_when_loaded(package)
            except Exception:  # another soiluq, or another package of its name, can fail in any way
                continue
        return found

    return identities


def require_same_code(client: Any, packages: list[str]) -> Identities:
    """Refuse a cluster whose code differs from this machine's. The scheduler too needs soiluq, to read the work."""
    here = {package: identity(package) for package in packages}
    try:
        scheduler = client.run_on_scheduler(remote_identities(), ["uq"])
        workers = client.run(remote_identities(), packages)
    except OSError:  # a lost connection, which says nothing of the code
        raise
    except Exception as error:  # a function sent to another Python can fail in any way
        raise UqError(
            f"The cluster cannot run a function from this machine ({error!r}). Give it the same Python and Dask."
        ) from error
    require_alike("The cluster's scheduler", scheduler, {"uq": here["uq"]})
    others: set[str] = set()
    for address, there in workers.items():
        require_alike("A worker", there, here, f" on {address}")
        others |= {f"{name} {there[name].removeprefix(_VERSION)}" for name in here if there[name] != here[name]}
    if others:
        announce(
            [
                f"Workers have other versions than this machine ({', '.join(sorted(others))}), so the last digits of "
                "the results may differ. Install the same versions to get identical results."
            ]
        )
    return here


def require_alike(who: str, there: Identities, here: Identities, where: str = " there") -> None:
    for package in sorted(here, key=lambda each: each not in OWN_PACKAGES):
        name = "soiluq" if package in OWN_PACKAGES else package
        if package not in there:
            raise UqError(
                f"{who} lacks a module that this run needs: {name}, in this machine's version. "
                f"Install it{where}, and restart it."
            )
        if there[package] != here[package] and not here[package].startswith(_VERSION):
            raise UqError(
                f"{who} has other code for {name} than this machine, so its results would differ. "
                f"Install the same code{where}, and restart it."
            )
