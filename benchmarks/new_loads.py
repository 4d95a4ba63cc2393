"""Asking again with other loads, another number of them and another soil of the model, over the imports.

One command fills an empty cache. Each of three others then runs once, with the imports timed before and after it.
"""

import shlex
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.figures import Figure
from benchmarks.processes import imports, measure

DRAINED = "examples/synthetic/drained.csv"
SYNTHETIC = f"{DRAINED} examples/synthetic/isotropic.csv"
CLAY, OTHER_CLAY = "mooan-cylindrical --cov 0.1", "mooan-cubical --cov eta1=0.05,Kur=0.2,p=0.1"
PRESSURES = ("--sigma3 150", "--sigma3 80,320", "--sigma3 120,240,360")
DEVIATORS = ("90,180,260", "50,100,150,200", "60,120,180,240,300")
STRAINS = ("0.5%,2%,4%", "1%,2%,3%,6%", "0.5%,1%,2%,5%,10%")
STRESSES = ("400,800,1200", "400,800,1600,800", "500,700,1000,1400,2000")
LIMIT = "--limit 'axial_strain>3%'"
FIRST_UNDRAINED = 6


def asked(command: str, option: str, points: tuple[str, ...]) -> list[str]:
    return [f"{command} {cells} {option} {each}" for cells, each in zip(PRESSURES, points, strict=True)]


def cases(sand: Path, other_sand: Path) -> dict[str, tuple[float, str, list[str]]]:
    """The goal, the command that fills the cache, and those that are timed."""
    return {
        "predict at deviators": (
            2,
            f"predict {sand} --sigma3 100 --deviator 150,250",
            asked(f"predict {other_sand}", "--deviator", DEVIATORS),
        ),
        "predict at strains": (
            2,
            f"predict {sand} --sigma3 100 --strain 1%,5%",
            asked(f"predict {other_sand}", "--strain", STRAINS),
        ),
        "predict undrained": (
            2,
            f"predict {CLAY} --path undrained --sigma3 100 --strain 1%,5%",
            asked(f"predict {OTHER_CLAY} --path undrained", "--strain", STRAINS),
        ),
        "predict oedometer": (
            2,
            f"predict {CLAY} --path oedometer --sigma3 100 --stress 200,400",
            asked(f"predict {OTHER_CLAY} --path oedometer", "--stress", STRESSES),
        ),
        "a five-test fit": (
            4,
            f"fit lade-double {DRAINED} --test '*a,CD100b,CD400b'",
            [f"fit lade-double {DRAINED} --test '*{a},CD100{b},CD200{b}'" for a, b in ("bc", "ca", "ac")],
        ),
        "rank": (
            3,
            f"rank {sand} --sigma3 100 --deviator 150,250",
            asked(f"rank {other_sand}", "--deviator", DEVIATORS),
        ),
        "rank undrained": (
            3,
            f"rank {CLAY} --path undrained --sigma3 100 --strain 1%,5%",
            asked(f"rank {OTHER_CLAY} --path undrained", "--strain", STRAINS),
        ),
        "reliability by FORM at three points": (
            3,
            f"reliability {sand} {LIMIT} --sigma3 100 --deviator 240,250",
            [
                f"reliability {other_sand} {LIMIT} --sigma3 {cell} --deviator {2.5 * cell},{2.6 * cell},{2.7 * cell}"
                for cell in (120, 150, 200)
            ],
        ),
        "reliability undrained by FORM at three points": (
            3,
            f"reliability {OTHER_CLAY} --path undrained --limit 'deviator<6' --sigma3 100 --strain 2%,4%",
            [
                f"reliability {CLAY} --path undrained --limit 'deviator<{0.4 * cell}' --sigma3 {cell} --strain 1%,2%,3%"
                for cell in (120, 150, 200)
            ],
        ),
    }


def ratio(label: str, command: str, cache: str) -> float:
    before = imports()
    seconds, _ = measure(label, "-m", "studies", *shlex.split(command), cache=cache)
    return 2 * seconds / (before + imports())


def run() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        sands = Path(folder, "sand.toml"), Path(folder, "other.toml")
        for sand, tests in zip(sands, ("--exclude '*a'", "--exclude '*b' --fix nu=0.25"), strict=True):
            measure("soiluq fit", "-m", "studies", *shlex.split(f"fit lade-single {SYNTHETIC} {tests} --out {sand}"))
        for number, (name, (goal, first, later)) in enumerate(cases(*sands).items()):
            cache = str(Path(folder, f"cache-{number}"))
            if name == "predict undrained":
                cold = median(ratio(f"{name}, empty cache", first, cache + extra) for extra in ("a", "b", ""))
                figures.append(Figure("the first undrained predict, over the imports", cold, FIRST_UNDRAINED))
            else:
                measure(f"{name}, empty cache", "-m", "studies", *shlex.split(first), cache=cache)
            ratios = [ratio(f"{name}, new loads", command, cache) for command in later]
            print(f"  {name}: {', '.join(f'{each:.2f}' for each in ratios)} times the imports")
            figures.append(Figure(f"{name} with new loads and soil, over the imports", median(ratios), goal))
    return figures
