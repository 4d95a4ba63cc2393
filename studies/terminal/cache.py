"""Compiled models, kept between commands in the user's cache folder. No command depends on it."""

import hashlib
import os
import platform
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_LARGEST_BYTES = 200e6
_RUNS_OTHER_CODE: set[bool] = set()


def keep_compiled_models(with_other_code: bool = False) -> None:
    """Turn on the cache of compiled models. Call it before JAX is imported.

    Once a user's code may run, no trace is kept or recalled, since nothing tells when that code has changed.
    """
    _RUNS_OTHER_CODE.update([True] * with_other_code)
    os.environ.setdefault("JAX_TRACEBACK_IN_LOCATIONS_LIMIT", "0")  # noting each operation's source line takes time
    if not (folder := _folder()):
        return
    if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
        os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder)
        os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")
        # A full disk or a damaged entry only means compiling again.
        warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")

    from uq.trace_store import TraceStore

    TraceStore.current = None if _RUNS_OTHER_CODE else TraceStore(folder, _code_digest())


@cache  # the code that a process has loaded stays the same, even if its files are edited
def _code_digest() -> bytes:
    """For soiluq's own models, their source and the libraries' versions identify a trace."""
    from uq.sampling.same_code import DECIDE_THE_DIGITS, OWN_PACKAGES, identity

    return hashlib.sha256(" ".join(map(identity, (*OWN_PACKAGES, *DECIDE_THE_DIGITS))).encode()).digest()


def _folder() -> Path | None:
    """`SOILUQ_CACHE` names another place for it, or is `off`."""
    if (chosen := os.environ.get("SOILUQ_CACHE", "")).lower() == "off":
        return None
    try:
        folder = (Path(chosen) if chosen else user_cache_path("soiluq", appauthor=False)) / f"compiled-{_processor()}"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(folder):
            return None
        _drop_oldest(folder.parent)
    except (OSError, RuntimeError):  # the second is a user without a home
        return None
    return folder.absolute()


def _processor() -> str:
    """Machines may share a home folder, and one's machine code can crash another."""
    about = [platform.machine(), platform.node()]
    with suppress(OSError, StopIteration), open("/proc/cpuinfo", encoding="utf-8") as lines:
        about[1] = next(line for line in lines if line.startswith(("flags", "Features")))
    return hashlib.sha256("".join(about).encode()).hexdigest()[:12]


def _is_private(folder: Path) -> bool:
    """Its entries are run as code, so no one else may be able to write them."""
    status = folder.stat()
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


def _drop_oldest(root: Path) -> None:
    """The limit is for all processors' folders together. Another command may be pruning them too."""
    entries = []
    for entry in root.glob("compiled-*/*-cache"):
        with suppress(OSError):
            entries.append((entry.stat(), entry))
    held = 0
    for status, entry in sorted(entries, key=lambda each: -each[0].st_mtime):
        held += status.st_size
        if held > _LARGEST_BYTES or not status.st_size:
            with suppress(OSError):
                entry.unlink()
