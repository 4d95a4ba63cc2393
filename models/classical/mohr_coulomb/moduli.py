"""The moduli that each kind of test shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.classical.curves.compression import OedometerCurve
from models.classical.curves.drained import DrainedCurve
from models.classical.curves.undrained import UndrainedCurve
from models.classical.determination import Determination, Regression

# A tangent modulus is taken over about this ratio of stresses, so that dense readings add no noise.
_INCREMENT = 1.4
# Unloading counts down to this share of the stress. Below it a specimen yields in extension.
_ELASTIC_DOWN_TO = 0.25


class Moduli(NamedTuple):
    """The moduli of one test, each with the stress at which it was measured."""

    name: str
    stress: np.ndarray
    modulus: np.ndarray

    @classmethod
    def one(cls, name: str, stress: float, modulus: float) -> "Moduli":
        return cls(name, np.array([stress]), np.array([modulus]))


def young_over_confined(poisson: float) -> float:
    """Young's modulus over the oedometer's."""
    return (1 + poisson) * (1 - 2 * poisson) / (1 - poisson)


def _half_way(curve: DrainedCurve | UndrainedCurve) -> tuple[float, float]:
    """The axial strain and the change of the deviator, in size, at half the strength."""
    start = curve.initial_deviator if isinstance(curve, UndrainedCurve) else 0.0
    strain, load = np.append(0.0, np.abs(curve.axial)), np.append(0.0, np.abs(curve.deviator - start))
    after = int(np.argmax(load >= load.max() / 2))
    return float(np.interp(load.max() / 2, load[after - 1 : after + 1], strain[after - 1 : after + 1])), load.max() / 2


def secant_moduli(steps: Determination, poisson: float) -> list[Moduli]:
    """E50 at each cell pressure, with its plot. Undrained tests stand in, by their shear modulus, for drained ones."""
    found = {curve: _half_way(curve) for curve in steps.drained or steps.curves.undrained}
    curves = [curve for curve, (strain, _) in found.items() if strain > 0]
    factor, halves = 1.0 if steps.drained else (1 + poisson) / 1.5, [found[curve] for curve in curves]
    if curves:
        points = [(c.name, 100 * c.axial[: c.peak + 1], c.deviator[: c.peak + 1]) for c in curves]
        lines = [
            (np.array([0, 200 * strain]) * np.sign(c.axial[-1]), start + np.array([0, 2 * load]) * np.sign(c.axial[-1]))
            for c, (strain, load) in zip(curves, halves, strict=True)
            for start in [getattr(c, "initial_deviator", 0.0)]
        ]
        title = "E50: the secant through half the strength"
        steps.regressions.append(Regression(title, "axial strain (%)", "deviator (kPa)", points, lines))
    return [Moduli.one(c.name, c.sigma3, factor * load / e) for c, (e, load) in zip(curves, halves, strict=True)]


def secant_poisson_ratios(steps: Determination) -> list[float]:
    """From the volume change at half the strength."""
    strains = [(curve, _half_way(curve)[0]) for curve in steps.drained]
    return [(1 - np.interp(e, c.axial, c.volumetric) / e) / 2 for c, e in strains if c.volumetric is not None and e > 0]


def oedometer_moduli(steps: Determination) -> list[Moduli]:
    """Tangents in first loading, at the vertical stress."""
    found = []
    for curve in steps.curves.oedometer:
        if curve.axial is None:
            continue
        stress, strain = curve.vertical[curve.first_loading], curve.axial[curve.first_loading]
        steps_up = np.floor(np.log(stress[-1] / stress) / np.log(_INCREMENT))
        rows = np.union1d([0], np.flatnonzero(np.diff(steps_up, append=-1)))
        rise, shortening = np.diff(stress[rows]), np.diff(strain[rows])
        if (kept := shortening > 0).any():
            found.append(
                Moduli(curve.name, (rise / np.diff(np.log(stress[rows])))[kept], rise[kept] / shortening[kept])
            )
    return found


def unloading_moduli(steps: Determination, poisson: float, at_rest: float) -> list[Moduli]:
    """Young's modulus at sigma3, from triaxial loops, or failing those from unloading in compression."""
    to_young = {"drained": 1.0, "undrained": (1 + poisson) / 1.5, "isotropic": 3 - 6 * poisson}
    sheared, squeezed = (
        [Moduli.one(c.name, loop.sigma3, to_young[c.kind] * loop.modulus) for c in curves for loop in c.loops]
        for curves in (steps.curves.shear, steps.isotropic)
    )
    return sheared or squeezed + [each for c in steps.curves.oedometer for each in _swelling(c, poisson, at_rest)]


def _swelling(curve: OedometerCurve, poisson: float, at_rest: float) -> Iterator[Moduli]:
    """The lateral stress falls elastically from its K0 value."""
    if curve.axial is None:
        return
    for top, bottom in zip(curve.turns[::2], curve.turns[1::2], strict=True):
        stress = curve.vertical[top : bottom + 1]
        end = max(int(np.sum(stress >= _ELASTIC_DOWN_TO * stress[0])) - 1, 1)
        shed, recovered = stress[0] - stress[end], curve.axial[top] - curve.axial[top + end]
        lateral = at_rest * stress[0] - poisson / (1 - poisson) * shed / 2
        if min(shed, recovered, lateral) > 0:
            yield Moduli.one(curve.name, lateral, shed / recovered * young_over_confined(poisson))
