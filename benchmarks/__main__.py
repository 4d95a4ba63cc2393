"""Run the benchmarks named on the command line, or all of them: python -m benchmarks [NAME ...]"""

import sys
import warnings
from importlib import import_module

# Commands go first: a child's peak memory starts from that of this process, which is still small.
NAMES = ("commands", "monte_carlo", "driver", "k0", "bayes", "coverage", "left_out", "ranking", "reading", "measured")

warnings.simplefilter("ignore", UserWarning)
targets: dict[str, bool] = {}
for name in sys.argv[1:] or NAMES:
    targets |= import_module(f"benchmarks.{name}").run()
    print()
for target, met in targets.items():
    print(f"{'met' if met else 'MISSED':7}{target}")
sys.exit(not all(targets.values()))
