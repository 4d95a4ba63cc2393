"""The measured tests in $SOILUQ_LAB_DATA, in groups that are each of one soil at one density."""

from functools import cache
from pathlib import Path

import studies

KARLSRUHE = {"loose": 1, "medium": 6, "dense": 16}
Groups = dict[str, list[studies.LabTest]]


def soil_of(group: str) -> str:
    """Groups from one source share their soil, or at least their laboratory."""
    return group.split()[0].rstrip(",")


def _read(folder: Path, pattern: str, kind: str | None = None, **options: object) -> list[studies.LabTest]:
    return [test for test in studies.read_tests(sorted(folder.glob(pattern)), **options) if kind in (None, test.kind)]


def _depth(test: studies.LabTest) -> float:
    return float(test.name.split(":")[1].split("m")[0])


@cache
def drained_groups(folder: Path) -> Groups:
    found = {
        f"Karlsruhe {density}": [_read(folder, f"karlsruhe/TMD{number}.dat")[0] for number in range(first, first + 5)]
        for density, first in KARLSRUHE.items()
    }
    fraser = _read(folder, "fraser/*.csv", "drained")
    found |= {f"Fraser {name}": [t for t in fraser if f"-{name[0].upper()}" in t.name] for name in ("dense", "loose")}
    for name, pattern in (("Dobrany", "dobrany/*"), ("Mafra", "mafra/*"), ("Modena", "modena/*")):
        found[name] = _read(folder, pattern, "drained")
    found["miniSoilLAB"] = _read(folder, "minisoillab/Triax*")
    columns = {"axial_strain": "1[%]", "volumetric_strain": "2[%]", "deviator": "3[MPa]", "test": 4}
    found["Hochstetten"] = _read(folder, "hochstetten/TD_data.txt", columns=columns, sigma3=[100, 200, 300])
    columns = {"displacement": "1[mm]", "load": "2[kN]", "volume_change": "3[cm3]"}
    found["Franco"] = _read(folder, "franco/*", columns=columns, height=200, diameter=100)
    borehole = _read(folder, "bro/BHR000000380389.xml", "drained")
    depths = {_depth(borehole[first]): first for first in range(0, len(borehole), 3)}
    return found | {f"BRO {depth:.1f} m": borehole[first : first + 3] for depth, first in sorted(depths.items())}


@cache
def clay_groups(folder: Path) -> Groups:
    gds = _read(folder, "gds/*.gds")
    found, borehole = {"GDS": gds, "GDS, 50 and 100 kPa": gds[1:]}, _read(folder, "bro/BHR000000380415.xml")
    for label, deep in (("3.2-3.4 m", False), ("4.4-4.6 m", True)):
        layer = [test for test in borehole if (_depth(test) > 4) == deep]
        found[f"BRO {label}"] = [test for test in layer if test.kind == "undrained"]
        found[f"BRO {label}, oedometer"] = layer
    return found


def undrained_groups(folder: Path) -> Groups:
    found = {name: tests for name, tests in clay_groups(folder).items() if "," not in name}
    found["Modena"] = _read(folder, "modena/*", "undrained")
    return found | {"Fraser loose": [test for test in _read(folder, "fraser/*.csv", "undrained") if "-L" in test.name]}


@cache
def other_paths(folder: Path) -> Groups:
    """For some drained groups, tests of the same soil at about the same density on another path."""
    oedometers = {"loose": "OE[34]", "medium": "OE[67]", "dense": "OE1[01]"}
    others = {f"Karlsruhe {name}": _read(folder, f"karlsruhe/{files}.dat") for name, files in oedometers.items()}
    columns = {"void_ratio": 1, "sigma1": "2[MPa]", "test": 3}
    others["Hochstetten"] = _read(folder, "hochstetten/OE_data.txt", columns=columns)
    others["Dobrany"] = _read(folder, "dobrany/*", "oedometer")
    others["Modena"] = _read(folder, "modena/*", "isotropic")
    others["Fraser loose"] = undrained_groups(folder)["Fraser loose"]
    return others


@cache
def whole_sands(folder: Path) -> Groups:
    """Each sand at all its densities, with the void ratio of every test."""
    drained, others = drained_groups(folder), other_paths(folder)
    columns = {"axial_strain": "1[%]", "volumetric_strain": "2[%]", "deviator": "3[MPa]", "test": 4}
    stated = {"sigma3": [100, 200, 300], "void_ratio": [0.69, 0.67, 0.66]}
    found = {"Hochstetten": _read(folder, "hochstetten/TD_data.txt", columns=columns, **stated) + others["Hochstetten"]}
    found["Karlsruhe"] = [test for density in KARLSRUHE for test in drained[f"Karlsruhe {density}"]]
    found["Karlsruhe oedometers"] = [test for density in KARLSRUHE for test in others[f"Karlsruhe {density}"]]
    found["Fraser"] = drained["Fraser dense"] + drained["Fraser loose"]
    return found | {"Fraser undrained": _read(folder, "fraser/*.csv", "undrained")}
