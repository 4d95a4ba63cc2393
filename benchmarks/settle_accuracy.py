"""Footings against closed forms and OpenGeoSys, and whether each model converges with true derivatives."""

import math
from dataclasses import replace

import numpy as np

import models
import studies
from benchmarks.figures import SEEDED_NOISE, Figure
from studies.analyses.settle.solving import solve
from tests.grounds import (
    OPENGEOSYS,
    clay,
    on_clay,
    settlements,
    soil,
    strip_on_a_rough_base,
    worst_derivative,
)

Load = studies.Load
_FURTHER_SOILS = {
    models.HardeningSoil: {"E50_ref": 3e4, "Eoed_ref": 3e4, "Eur_ref": 9e4, "c": 1, "phi": 35, "psi": 5, "m": 0.5},
    models.MohrCoulomb: {"E": 2e4, "nu": 0.3, "c": 5, "phi": 30, "psi": 0},
    models.DuncanChang: {"K": 400, "n": 0.5, "Rf": 0.8, "c": 0, "phi0": 36, "dphi": 3, "Kb": 250, "m": 0.3, "Kur": 700},
    models.NorSand: {n: sum(p.usual) / 2 for n, p in models.NorSand.parameters().items() if p.default is None},
}
_BUILT_IN = (
    "baekma-single",
    "baekma-double",
    "sacramento-loose",
    "mooan-cylindrical",
    "hochstetten",
    "london-clay",
    "toyoura",
)


def _on_tresca(load: Load, thickness: float, strength: float) -> studies.Ground:
    solid = soil(models.MohrCoulomb, {"E": 1e4, "nu": 0.3, "c": strength, "phi": 0, "psi": 0})
    return studies.Ground([studies.Layer(solid, thickness, 18, k0=1)], load, surcharge=1000)


def _worst(name: str, errors: dict[str, float], goal: float) -> Figure:
    print(name, *(f"\n  {case}: {error:+.2%}" for case, error in errors.items()))
    return Figure(f"settle: {name}", max(map(abs, errors.values())), goal, noise=SEEDED_NOISE, least_noise=goal / 10)


def _against_references() -> list[Figure]:
    exact = {
        "flexible circle": (Load("circle", 2), 2000, 2 * 0.91),
        "rigid circle": (Load("circle", 2, rigid=True), 2000, math.pi / 2 * 0.91),
        "rough rigid circle": (Load("circle", 2, rigid=True, rough=True), 2000, math.pi * 0.26 / math.log(1.8)),
        "flexible strip": (Load("strip", 2), 8, strip_on_a_rough_base(1, 8, 0.3)),
    }
    elastic = {
        name: settlements(_on_tresca(load, h, 1e5), 100)[0] / (value / 100) - 1
        for name, (load, h, value) in exact.items()
    }
    rigid = _on_tresca(Load("strip", 2, rigid=True), 8, 1e5)
    elastic["rigid strip, against a finer mesh"] = (
        np.divide(*(solve(rigid, [100.0], n).settlements[-1] for n in (1, 3))) - 1
    )
    peer = {}
    for (ocr, radius), values in OPENGEOSYS.items():
        found = settlements(on_clay(Load("circle", 2 * radius), k0=0.65, ocr=ocr), list(values))
        peer |= {
            f"OCR {ocr}, {radius} m, {at} kPa": 1000 * s / values[at] - 1 for at, s in zip(values, found, strict=True)
        }
    strips = {"flexible": Load("strip", 2), "rigid": Load("strip", 2, rigid=True)}
    prandtl = {
        n: solve(_on_tresca(load, 6, 20), [150.0], 1).pressures[-1] / (20 * (2 + math.pi)) - 1
        for n, load in strips.items()
    }
    return [
        _worst("elastic error", elastic, 0.01),
        _worst("gap to OpenGeoSys", peer, 0.02),
        _worst("gap to Prandtl", prandtl, 0.05),
    ]


def _of_each_model() -> list[Figure]:
    soils = [clay(), *map(studies.load_soil, _BUILT_IN), *(soil(*each) for each in _FURTHER_SOILS.items())]
    errors, carried = {}, []
    for each in soils:
        is_clay = "clay" in each.model.name
        layer = studies.Layer(each, 8, 18, void_ratio=0.72 if each.model.follows_void_ratio and not is_clay else None)
        ground, pressure = studies.Ground([layer], Load("circle", 2), surcharge=18), 50.0 if is_clay else 150.0
        errors[each.model.name] = worst_derivative(ground, [pressure], 0.5, most=4, changes=(0.01, 0.002, 0.0004))
        ends = [solve(replace(ground, surcharge=surcharge), [pressure], 1) for surcharge in (18, 0)]
        carried += [end.status == models.Status.OK for end in ends]
        reached = (f"{end.status.name} at {end.pressures[-1]:.0f} kPa in {len(end.pressures)} steps" for end in ends)
        print(f"{each.model.name:20} derivatives {errors[each.model.name]:.0e};", "; ".join(reached), flush=True)
    return [
        Figure("settle: worst derivative", max(errors.values()), 1e-3, least_noise=5e-4),
        Figure("settle: share of footings that converge", float(np.mean(carried)), 1, True, SEEDED_NOISE),
    ]


def run() -> list[Figure]:
    return [*_against_references(), *_of_each_model()]
