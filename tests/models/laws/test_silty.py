import math

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import models

STRENGTH = {"Dr": 0.7, "phi_crit": 32.0, "Q": 9.0, "R": 0.5}
STIFFNESS = {"Cg": 600.0, "ng": 0.45, "nu": 0.2, "f": 0.97, "g": 0.2}
SAND = STRENGTH | STIFFNESS | {"e_min": 0.6, "e_max": 0.9}
BOLTON, FAHEY, SALGADO = map(models.get_model, ("bolton", "fahey-carter", "lee-salgado"))
LOADS = models.DrainedTriaxial(100, deviator=[0, 1, 100, 250, 900])
STRAINS = models.DrainedTriaxial(100, strain=[0, 1e-7, 0.002, 0.01, 0.5])


def peak(sigma3, plane_strain=False, **changes):
    values = STRENGTH | changes

    def deviator(angle):
        return sigma3 * (math.tan(math.radians(45 + angle / 2)) ** 2 - 1)

    def residual(angle):
        mean = sigma3 + deviator(angle) / (2 if plane_strain else 3)
        index = np.clip(values["Dr"] * (values["Q"] - math.log(mean)) - values["R"], 0, 4)
        return angle - values["phi_crit"] - (5 if plane_strain else 3) * index

    angle = brentq(residual, 20, 70, xtol=1e-13)
    return angle, deviator(angle)


def initial_modulus(mean_stress):
    return 2.4 * 600 * 100 * (2.17 - 0.69) ** 2 / 1.69 * (mean_stress / 100) ** 0.45


@pytest.mark.parametrize("plane_strain", [False, True])
def test_the_implicit_peak_and_its_derivative(plane_strain):
    cells = [1, 100, 800, 9000]
    response = models.PeakStrength(cells, plane_strain=plane_strain).response(BOLTON)
    found = response(STRENGTH)
    angles, deviators = np.transpose([peak(cell, plane_strain) for cell in cells])
    assert found["peak_angle"] == pytest.approx(angles)
    assert found["deviator"] == pytest.approx(deviators)
    assert 0.8 * found["dilatancy_angle"] == pytest.approx(angles - 32)
    slope = jax.jacfwd(lambda density: response(STRENGTH | {"Dr": density})["deviator"])(0.7)
    up, down = (np.array([peak(cell, plane_strain, Dr=0.7 + step)[1] for cell in cells]) for step in (1e-6, -1e-6))
    assert slope == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-4)


def test_fahey_carter_with_g_of_one_is_the_hyperbola():
    strain, strength = np.array(STRAINS.at[0]), peak(100)[1]
    hyperbola = np.minimum(strain / (1 / initial_modulus(100) + 0.97 * strain / strength), strength)
    assert STRAINS.response(FAHEY)(SAND | {"g": 1.0})["deviator"] == pytest.approx(hyperbola, rel=1e-9)


def test_lee_salgado_is_eq_5():
    found, load = LOADS.response(SALGADO)(SAND), np.array(LOADS.at[0][:-1])
    secant = initial_modulus(100) * (1 - 0.97 * (load / peak(100)[1]) ** 0.2) * ((300 + load) / 300) ** 0.45
    assert found["axial_strain"][:-1] == pytest.approx(load / secant)
    assert found["status"][-1] == models.Status.BEYOND_FAILURE


@given(st.floats(0.5, 1), st.floats(0.03, 2), st.floats(1e-6, 0.999))
def test_the_curve_inverts(f, g, level):
    model = SALGADO.from_values(SAND | {"f": f, "g": g})
    assert _there_and_back(model, level) == pytest.approx(level, rel=1e-8)


@jax.jit
def _there_and_back(model, level):
    strength = model.strength(100.0)
    return model.deviator(100.0, model.strains(100.0, level * strength)[0]) / strength


@pytest.mark.parametrize("test", [LOADS, STRAINS], ids=["loads", "strains"])
def test_silt_and_density_reach_the_curve_with_finite_derivatives(test):
    values = {"silt": 0.075, "Dr": 0.6, "phi_crit": 38.0, **STIFFNESS}
    response, output = test.response(SALGADO.variant(values)), test.main_output
    halfway = {"Q": 7.19, "R": 0.135, "e_max": 0.8165, "e_min": 0.539}
    own = test.response(SALGADO)({name: values[name] for name in values.keys() - {"silt"}} | halfway)
    assert response(values)[output][:-1] == pytest.approx(np.array(own[output][:-1]))
    for name, slope in jax.jacfwd(lambda given: response(given)[output][:-1])(values).items():
        step = 1e-6 * values[name]
        up, down = (response(values | {name: values[name] + each})[output][:-1] for each in (step, -step))
        assert slope == pytest.approx(np.array(up - down) / (2 * step), rel=1e-5, abs=1e-12), name


def test_the_skeleton_void_ratio():
    assert models.skeleton_void_ratio(0.62, 0.1) == pytest.approx(0.8)
