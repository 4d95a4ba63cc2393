"""Time and peak memory of whole commands, each in a new process with nothing cached."""

from benchmarks.figures import Figure
from benchmarks.processes import measure, over_the_imports

LADE = ("lade-single", "lade-double")
BAEKMA_POINTS = (
    *("--unit", "kgf/cm2", "--sigma3", "1,2,4", "--deviator"),
    "1.56,2.04,2.32,2.54,2.67,2.76;2.19,2.66,3.66,4.24,4.66,4.94;2.93,3.67,4.87,6.55,7.59,8.43",
)


def run() -> list[Figure]:
    measure("soiluq --help", "-m", "studies", "--help")
    cold, _ = measure("soiluq compare", "-m", "studies", "compare")
    figures = [over_the_imports("compare from cold", cold, 20)]
    five_tests = ["examples/synthetic/drained.csv", "--test", "*a,CD100b,CD400b"]
    for model in LADE:
        seconds, _ = measure(f"soiluq fit {model}", "-m", "studies", "fit", model, *five_tests)
        figures.append(over_the_imports(f"a five-test fit of {model} from cold", seconds, 30))
    return figures
