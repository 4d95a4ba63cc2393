"""Footings against closed forms, another program and finite differences."""

import math
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import models
import studies
from models.ground.rectangle import of_circle, of_rectangle, of_strip, stand_in
from models.ground.solution import load_steps
from studies.analyses.settle.cautions import point_counts
from studies.analyses.settle.solving import solve
from tests.grounds import (
    OPENGEOSYS,
    clay,
    on_clay,
    on_solid,
    settlements,
    soil,
    strip_on_a_rough_base,
    worst_derivative,
)

Load = studies.Load


@pytest.mark.parametrize(("rigid", "factor"), [(False, 2), (True, math.pi / 2)])
def test_a_circle_on_a_half_space(rigid, factor):
    found = settlements(on_solid(Load("circle", 2, rigid=rigid), 2000), 100)
    assert found == pytest.approx([factor * 100 * 0.91 / 1e4], rel=0.01)


def test_a_rough_rigid_circle_on_a_half_space_is_mossakovskii_s():
    exact = 100 * math.pi * 0.4 * 1.3 / (2e4 * math.log(1.8))
    assert settlements(on_solid(Load("circle", 2, rigid=True, rough=True), 2000), 100) == pytest.approx(
        [exact], rel=0.01
    )


@pytest.mark.parametrize("thickness", [0.5, 8])
def test_a_strip_on_a_layer(thickness):
    exact = 100 / 1e4 * strip_on_a_rough_base(1, thickness, 0.3)
    assert settlements(on_solid(Load("strip", 2), thickness), 100) == pytest.approx([exact], rel=0.005)


def test_the_mesh_error_of_a_rigid_strip_is_about_its_true_error():
    ground = on_solid(Load("strip", 2, rigid=True), 8)
    row, converged = studies.settle(ground, 100).to_frame().iloc[0], solve(ground, [100.0], 2.5).settlements[-1]
    assert 0 < 1 - row["mean"] / converged < min(2 * row["mesh_error"], 0.01)


@pytest.mark.parametrize(("ocr", "radius"), OPENGEOSYS)
def test_circles_on_cam_clay_agree_with_opengeosys(ocr, radius):
    peer = OPENGEOSYS[ocr, radius]
    found = settlements(on_clay(Load("circle", 2 * radius), k0=0.65, ocr=ocr), list(peer))
    assert 1000 * found == pytest.approx(list(peer.values()), rel=0.01)


def test_a_strip_carries_prandtl_s_load_and_gives_the_curve_so_far():
    study = studies.settle(on_solid(Load("strip", 2), 6, {"c": 20.0}), [50, 150])
    assert study.carried == pytest.approx((2 + math.pi) * 20, rel=0.03)
    assert list(study.to_frame()["status"]) == ["ok", "beyond_failure"]
    assert study.curve()["mean"].is_monotonic_increasing
    assert "runs away" in study.warnings()[0]


@pytest.mark.parametrize("load", [Load("wide"), Load("circle", 4), Load("strip", 3, rigid=True, depth=0.5)])
def test_derivatives_by_layer_agree_with_finite_differences(load):
    layers = [studies.Layer(clay(), 2, 18, k0=0.8, ocr=2), studies.Layer(clay({"M": 1.0}), 5, 17)]
    assert worst_derivative(studies.Ground(layers, load, water_table=1, surcharge=15), [30.0, 70.0], 0.5) < 3e-4


def test_with_no_surcharge_the_points_at_the_surface_are_counted():
    study = studies.settle(on_clay(Load("circle", 10), surcharge=0, ocr=1.2), 50)
    assert study.to_frame()["status"][0] == "ok"
    assert point_counts(study)["at_the_surface"] == np.sum(8 * study.solution.depths < 1) > 0
    assert any("so near the surface" in each for each in study.warnings())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["baekma-single", "baekma-double", "hochstetten"])
def test_a_footing_on_sand_converges_with_true_derivatives(name):
    layer = studies.Layer(studies.load_soil(name), 8, 18, void_ratio=0.72)
    ground = studies.Ground([layer], Load("circle", 2), surcharge=18)
    assert worst_derivative(ground, [150.0], 0.5, most=2) < 3e-4
    assert solve(replace(ground, surcharge=0), [150.0], 0.7).status == models.Status.OK
    if name == "baekma-single":  # a separate finite-element script on the same stress update gave 26.60 and 113.49 mm
        found = solve(replace(ground, layers=[replace(layer, k0=0.45)]), [100.0, 400.0], 1).at([100.0, 400.0])[0]
        assert 1000 * found == pytest.approx([26.60, 113.49], rel=0.02)


def test_duncan_chang_without_its_unloading_modulus_is_refused_by_name():
    values = {"K": 400, "n": 0.5, "Rf": 0.8, "c": 0, "phi0": 36, "dphi": 3, "Kb": 250, "m": 0.3}
    layers = [studies.Layer(soil(models.DuncanChang, values), 8, 18)]
    with pytest.raises(studies.InputError, match=r"layer 1 .*duncan-chang does not converge .* Add Kur"):
        studies.Ground(layers, Load("circle", 2))


def test_the_elastic_settlements_of_the_three_shapes():
    deep = 1e7
    assert of_rectangle(1, 1, deep) == pytest.approx(1.1222 * 0.91, rel=1e-5)
    assert of_circle(2, deep) == pytest.approx(2 * 0.91, rel=1e-5)
    assert of_strip(2, 5) == pytest.approx(of_rectangle(2, deep, 5), rel=1e-6)
    assert of_circle(deep, 1) == pytest.approx(of_rectangle(deep, deep, 1), rel=1e-5)
    assert stand_in(2, 2, deep) == pytest.approx((True, 4 / math.sqrt(math.pi), 1.12838 / 1.1222 - 1), rel=1e-2)
    assert stand_in(2, 30, 8)[:2] == (False, 2)


def test_a_rectangle_runs_as_its_stand_in_and_says_so():
    study = studies.settle(on_solid(Load("rectangle", 30, 2), 8), 100)
    assert study.to_frame()["mean"][0] == settlements(on_solid(Load("strip", 2), 8), 100)[0]
    assert "calculated as a strip" in study.warnings()[0]


@given(st.lists(st.floats(0.01, 1e4), min_size=1, max_size=8, unique=True))
def test_the_steps_rise_and_hold_every_pressure(pressures):
    steps = load_steps(sorted(pressures))
    assert set(pressures) <= set(steps)
    assert (np.diff(steps, prepend=0) > 0).all()


def test_the_invariants_of_a_plane_stress_are_those_of_its_tensor():
    tied = [[50.0, 20, 20, 0], [20, 50, 50, 0], [30, 30, 30, 0], [30, 30, 10, 0]]
    stresses = np.vstack([np.random.default_rng(0).uniform([20, 20, 20, -15], [90, 90, 90, 15], (20, 4)), tied])

    def with_slopes(of):
        return jax.jit(jax.vmap(lambda stress: (jnp.array(of(stress)), jnp.array(jax.jacfwd(of)(stress)))))(stresses)

    whole = with_slopes(lambda stress: models.Stress.tensor(jnp.append(stress, jnp.zeros(2))))
    for found, expected in zip(with_slopes(models.Stress.plane), whole, strict=True):
        assert np.asarray(found) == pytest.approx(np.asarray(expected), abs=1e-8)
