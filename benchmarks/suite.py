"""The time of `make test` once its packages are installed, over the imports. The tests keep no cache between runs."""

import subprocess
import time
from statistics import median

from benchmarks.figures import Figure
from benchmarks.processes import imports

GOAL = 70


def run() -> list[Figure]:
    subprocess.run(["make", "--silent", ".venv/.has-test"], check=True)
    before, start = [imports(), imports()], time.perf_counter()
    subprocess.run(["make", "--silent", "test"], check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    unit = median([*before, imports(), imports()])
    print(f"make test took {seconds:.0f} s")
    return [Figure("make test, over the imports", seconds / unit, GOAL)]
