"""Time and peak memory of whole commands, each in a new process. Needs Linux or macOS."""

import os
import subprocess
import sys
import time

LADE = ("lade-single", "lade-double")
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


def measure(label: str, *arguments: str) -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / MEGABYTE
    if status:
        raise RuntimeError(f"{label} failed")
    print(f"{label:34}{seconds:6.1f} s {megabytes:6.0f} MB")
    return seconds, megabytes


def run() -> dict[str, bool]:
    imports, _ = measure("import jax, pandas", "-c", "import jax, pandas")
    measure("soiluq --help", "-m", "studies", "--help")
    cold, _ = measure("soiluq compare", "-m", "studies", "compare")
    print(f"  which is {cold / imports:.1f} times the imports")
    _, memory = measure("soiluq compare --samples 1e6", "-m", "studies", "compare", "--samples", "1e6")
    five_tests = ["examples/synthetic/drained.csv", "--test", "*a,CD100b,CD400b"]
    fits = [measure(f"soiluq fit {model}", "-m", "studies", "fit", model, *five_tests)[0] for model in LADE]
    return {
        "compare within 20 s from cold": cold < 20,
        "a million draws under 1 GB": memory < 1000,
        "a five-test fit within 30 s from cold": max(fits) < 30,
    }
