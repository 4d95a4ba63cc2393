"""Time and peak memory of a new Python process, and the time of the imports. Needs Linux or macOS."""

import os
import subprocess
import sys
import time

from benchmarks.figures import Figure

MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss

# An installed package has its bytecode, as JAX and pandas have theirs.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def measure(label: str, *arguments: str, cache: str = "off") -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=_ENVIRONMENT | {"SOILUQ_CACHE": cache},
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / MEGABYTE
    if status:
        raise RuntimeError(f"{label} failed")
    print(f"{label:56}{seconds:6.1f} s {megabytes:6.0f} MB")
    return seconds, megabytes


def imports() -> float:
    """The seconds that the imports take now. Times are given as multiples of it, so that machines can be compared."""
    return measure("import jax, pandas", "-c", "import jax, pandas")[0]


def over_the_imports(name: str, seconds: float, goal_seconds: float) -> Figure:
    """For a goal that is set in seconds."""
    unit = min(imports(), imports())
    return Figure(f"{name}, over the imports", seconds / unit, goal_seconds / unit)
