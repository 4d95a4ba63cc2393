"""Soils and grounds whose settlements are known."""

import math

import jax.numpy as jnp
import numpy as np
from scipy.integrate import quad

import models
import studies
import uq
from studies.analyses.settle.solving import solve

CLAY = {"M": 1.2, "kappa": 0.04, "lambda": 0.2, "nu": 0.3, "e0": 1.5}
# Centres of flexible circles on 10 m of that clay, by OpenGeoSys 6.5.9: (OCR, radius in m) -> {kPa: mm}.
OPENGEOSYS = {
    (1.2, 5): {25: 161.93, 50: 370.97, 75: 581.20, 100: 788.90},
    (3, 5): {25: 51.42, 50: 95.87, 75: 170.45, 100: 266.76},
    (1.2, 10): {50: 437.47},
    (1.2, 20): {50: 430.57},
}


class Tresca(models.IncrementalModel):
    """Linear elastic and perfectly plastic. It compiles far more quickly than Mohr-Coulomb."""

    name = title = "tresca"
    E: jnp.ndarray = models.parameter("modulus", group="elastic", above=0)
    nu: jnp.ndarray = models.parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5)
    c: jnp.ndarray = models.parameter("strength", group="failure", above=0, default=1e6)

    def moduli(self, stress, memory):
        return self.E, self.nu

    def surfaces(self):
        def excess(stress, *_):
            return (stress.major - stress.minor) / (2 * self.c) - 1

        return (models.Surface("plastic", excess, lambda stress, _: stress.major - stress.minor),)

    def consolidated(self, stress):
        return jnp.zeros(1), jnp.zeros(0)


def soil(model, values, correlation=None, name="soil"):
    return studies.Soil(name, model, uq.JointDistribution(values, correlation))


def clay(values=None, correlation=None):
    return soil(models.CamClay, CLAY | (values or {}), correlation, "clay")


def on_clay(load=None, of=None, surcharge=20, thicknesses=(10,), model_factor=None, **layer):
    """Its effective stress rises by 8 kPa for each metre."""
    of = of or clay()
    layers = [studies.Layer(of, thickness, 17.81, **layer) for thickness in thicknesses]
    load = load or studies.Load("wide")
    return studies.Ground(layers, load, water_table=0, surcharge=surcharge, model_factor=model_factor)


def on_solid(load, thickness, values=None, **layer):
    """Under a surcharge that keeps it out of tension."""
    solid = soil(Tresca, {"E": 1e4, "nu": 0.3} | (values or {}))
    return studies.Ground([studies.Layer(solid, thickness, 18, **{"k0": 1} | layer)], load, surcharge=1000)


def settlements(ground, pressures, **options):
    return studies.settle(ground, pressures, **options).to_frame()["mean"].to_numpy()


def strip_on_a_rough_base(half_width, thickness, nu):
    """For a pressure and a modulus of 1, by Fourier's transform of the layer's compliance."""

    def compliance(t):
        kolosov, fall = 3 - 4 * nu, np.exp(-2 * t)
        top = kolosov * (1 - fall**2) - 4 * t * fall
        return top / (kolosov * (1 + fall**2) + (4 * t**2 + kolosov**2 + 1) * fall)

    wave = half_width / thickness
    lacking = quad(lambda t: (compliance(t) - np.tanh(t)) * np.sin(wave * t) / t**2, 0, 40, limit=200)[0]
    rest = quad(lambda t: np.tanh(t) * np.sin(wave * t) / t**2, 0, 40, limit=200)[0]
    rest += quad(lambda t: t**-2.0, 40, np.inf, weight="sin", wvar=wave)[0]
    return 4 * (1 - nu**2) * thickness / math.pi * (lacking + rest)


def worst_derivative(ground, pressures, refine, most=None, changes=(0.002,)):
    """The greatest gap of d ln(settlement) / d ln(parameter) from a central difference, over the layers.

    Each parameter takes the best of the relative `changes`: a long one may span a kink, and a short one is noisy.
    """
    strata, solution, gaps = ground.profile.strata, solve(ground, pressures, refine), []
    varied = [[n for n, name in enumerate(each.model.parameters()) if each.values.get(name)][:most] for each in strata]
    steps = np.searchsorted(solution.pressures, pressures)

    def changed(layer, name, change):
        values = [dict(each.values) for each in strata]
        values[layer][name] *= 1 + change
        return solve(ground, pressures, refine, ground.profile.with_values(values)).at(pressures)[0]

    for layer, slopes in solution.slopes(varied).items():
        for place, slope in zip(varied[layer], slopes.sum(axis=1)[steps].T, strict=True):
            name = list(strata[layer].model.parameters())[place]
            differences = np.array([(changed(layer, name, h) - changed(layer, name, -h)) / (2 * h) for h in changes])
            gap = (slope * strata[layer].values[name] - differences) / solution.settlements[steps]
            gaps.append(np.abs(gap).max(axis=1).min())
    return max(gaps)
