"""Run the benchmarks named, or all of them: python -m benchmarks [--record] [NAME ...]"""

import sys
import warnings
from importlib import import_module

from benchmarks.figures import Figure, judge, record, recorded_values

# The first six start commands: a child's peak memory starts from that of this process, which is still small.
NAMES = (
    "commands",
    "new_loads",
    "assess_speed",
    "suite",
    "memory",
    "settle_speed",
    "page",
    "monte_carlo",
    "precision",
    "scaling",
    "driver",
    "k0",
    "bayes",
    "coverage",
    "left_out",
    "assess_nested",
    "assess_synthetic",
    "ranking",
    "reliability",
    "reading",
    "measured",
    "state_models",
    "hardening_soil",
    "opensees",
    "settle_accuracy",
    "surrogate",
)

warnings.simplefilter("ignore", UserWarning)
asked = [name for name in sys.argv[1:] if name != "--record"]
if unknown := set(asked) - set(NAMES):
    sys.exit(f"No benchmark {unknown.pop()!r}. Use any of {', '.join(NAMES)}.")
figures: list[Figure] = []
for name in asked or NAMES:
    figures += (found := import_module(f"benchmarks.{name}").run())
    if "--record" in sys.argv:
        record(found)
    print()
sys.exit(judge(figures, recorded_values()))
