"""Run the benchmarks named on the command line, or all of them: python -m benchmarks [NAME ...]"""

import sys
import warnings
from importlib import import_module

# The first two start commands: a child's peak memory starts from that of this process, which is still small.
NAMES = (
    "commands",
    "memory",
    "monte_carlo",
    "precision",
    "scaling",
    "driver",
    "k0",
    "bayes",
    "coverage",
    "left_out",
    "ranking",
    "reading",
    "measured",
)

warnings.simplefilter("ignore", UserWarning)
if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark {unknown.pop()!r}. Use any of {', '.join(NAMES)}.")
targets: dict[str, bool] = {}
for name in sys.argv[1:] or NAMES:
    targets |= import_module(f"benchmarks.{name}").run()
    print()
for target, met in targets.items():
    print(f"{'met' if met else 'MISSED':7}{target}")
sys.exit(not all(targets.values()))
