"""Time and peak memory of whole commands, each in a new process. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

LADE = ("lade-single", "lade-double")
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss
BAEKMA_POINTS = (
    *("--unit", "kgf/cm2", "--sigma3", "1,2,4", "--deviator"),
    "1.56,2.04,2.32,2.54,2.67,2.76;2.19,2.66,3.66,4.24,4.66,4.94;2.93,3.67,4.87,6.55,7.59,8.43",
)


def measure(label: str, *arguments: str, cache: str = "off") -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"SOILUQ_CACHE": cache},
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / MEGABYTE
    if status:
        raise RuntimeError(f"{label} failed")
    print(f"{label:44}{seconds:6.1f} s {megabytes:6.0f} MB")
    return seconds, megabytes


def second_run(soil: str) -> float:
    """Over the time of the imports."""
    predict = ("-m", "studies", "predict", soil, *BAEKMA_POINTS)
    with tempfile.TemporaryDirectory() as cache:
        measure(f"soiluq predict {soil}, first", *predict, cache=cache)
        ratio = median(
            measure(f"soiluq predict {soil}, again", *predict, cache=cache)[0]
            / measure("import jax, pandas", "-c", "import jax, pandas")[0]
            for _ in range(3)
        )
    print(f"  which is {ratio:.2f} times the imports")
    return ratio


def run() -> dict[str, bool]:
    again = {soil: second_run(soil) for soil in ("baekma-double", "baekma-single")}
    measure("soiluq --help", "-m", "studies", "--help")
    cold, _ = measure("soiluq compare", "-m", "studies", "compare")
    five_tests = ["examples/synthetic/drained.csv", "--test", "*a,CD100b,CD400b"]
    fits = [measure(f"soiluq fit {model}", "-m", "studies", "fit", model, *five_tests)[0] for model in LADE]
    return {
        "compare within 20 s from cold": cold < 20,
        **{f"{soil}: a second predict within twice the imports": ratio <= 2 for soil, ratio in again.items()},
        "a five-test fit within 30 s from cold": max(fits) < 30,
    }
