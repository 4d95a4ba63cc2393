"""Time and memory of `soiluq settle` on three layers, as a whole command, and the cost of its derivatives."""

import shutil
import tempfile
from pathlib import Path

import studies
from benchmarks.figures import Figure
from benchmarks.processes import imports, measure
from benchmarks.timing import in_turn
from studies.analyses.settle.first_order import FirstOrder
from studies.analyses.settle.solving import solve

HARDENING = """format = 1
model = "hardening-soil"
[parameters]
E50_ref = { mean = 30000, cov = 0.2 }
Eoed_ref = { mean = 30000, cov = 0.1 }
Eur_ref = { mean = 100000, cov = 0.1 }
m = { mean = 0.5, sd = 0.05 }
c = 1
phi = { mean = 35, sd = 2 }
psi = 5
"""
# Each has a surcharge, whether the footing is rigid, and the soils.
CASES = {
    "Lade and Cam-Clay": (18, False, ("baekma-single", "clay.toml", "baekma-double")),
    "with Hardening Soil": (18, False, ("sand.toml", "clay.toml", "baekma-single")),
    "rigid, with no surcharge": (0, True, ("baekma-single", "clay.toml", "baekma-double")),
}


def ground_text(surcharge: float, rigid: bool, soils: tuple[str, ...]) -> str:
    load = f'[load]\nshape = "circle"\nwidth = 4\nrigid = {str(rigid).lower()}\n'
    layers = (
        f'[[layer]]\nsoil = "{soil}"\nthickness = {thickness}\nunit_weight = 18\nocr = {ocr}\n'
        for soil, thickness, ocr in zip(soils, (2, 4, 4), (1, 1.5, 1), strict=True)
    )
    return f"format = 1\nwater_table = 2\nsurcharge = {surcharge}\n{load}{''.join(layers)}"


def run() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as place:
        folder, paths = Path(place), {name: Path(place) / f"{number}.toml" for number, name in enumerate(CASES)}
        shutil.copy(Path(__file__).parent.parent / "examples" / "ground" / "clay.toml", folder)
        (folder / "sand.toml").write_text(HARDENING, encoding="utf-8")
        for name, path in paths.items():
            path.write_text(ground_text(*CASES[name]), encoding="utf-8")
            command = ("-m", "studies", "settle", str(path), "--pressure", "50,100")
            _, *warm = (measure(f"settle, {name}", *command, cache=str(folder / "cache")) for _ in range(3))
            seconds, megabytes = min(warm)
            figures.append(Figure(f"settle, {name}, over the imports", seconds / min(imports(), imports()), 10))
            figures.append(Figure(f"settle, {name}: peak memory, MB", megabytes, 2000, noise=0.15))
        for name, path in paths.items():
            figures.append(Figure(f"settle, {name}: derivatives over the solve", _cost(studies.read_ground(path)), 2))
    return figures


def _cost(ground: studies.Ground) -> float:
    solution = solve(ground, [50.0, 100.0], 1)
    runs = {"solve": lambda: solve(ground, [50.0, 100.0], 1), "derivatives": lambda: FirstOrder.of(ground, solution)}
    seconds = in_turn(runs)[0]
    return seconds["derivatives"] / seconds["solve"]
