"""Timing several runs against one another."""

import time
from collections.abc import Callable, Mapping

import numpy as np

BAEKMA = ("baekma-double", "baekma-single")


def timed(run: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    outcome = run()
    return time.perf_counter() - start, outcome


def in_turn(runs: Mapping[str, Callable[[], object]], rounds: int = 3) -> tuple[dict[str, float], dict[str, object]]:
    """The median seconds and the outcome of each. They take turns, so that a busy spell falls on all alike."""
    found = [{label: timed(run) for label, run in runs.items()} for _ in range(rounds)]
    seconds = {label: float(np.median([each[label][0] for each in found])) for label in runs}
    return seconds, {label: found[0][label][1] for label in runs}
