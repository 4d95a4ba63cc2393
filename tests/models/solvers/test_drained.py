"""The drained triaxial path against an independent integration, closed forms and finite differences."""

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import models
from models import DrainedTriaxial, LadeDouble, LadeSingle, Status
from models.solvers.drained import deviator_control
from tests import oracle
from tests.oracle import DOUBLE, KGF, PA, SINGLE
from tests.places import DATA

BOTH = pytest.mark.parametrize(
    ("model", "means"), [(LadeDouble, DOUBLE), (LadeSingle, SINGLE)], ids=["double", "single"]
)
DERIVATIVES = pd.read_csv(DATA / "baekma_derivatives.csv")
STRAINS = np.array([0, 0.0005, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4])
BY_STRAIN = DrainedTriaxial(150, strain=STRAINS)
BY_DEVIATOR = DrainedTriaxial(150, deviator=[0, 20, 150, 300, 380, 420, 550])

shared = {"eta1": st.floats(15, 90), "m": st.floats(0.03, 0.3), "Kur": st.floats(300, 1500)}
double_soils = st.fixed_dictionaries(
    shared | {"alpha": st.floats(1.2, 5), "gamma": st.floats(0.08, 0.5), "S": st.floats(0.3, 0.7)}
).map(lambda changes: (LadeDouble, DOUBLE | changes))
single_soils = st.fixed_dictionaries(
    shared
    | {"alpha": st.floats(0.05, 0.9), "C": st.floats(1e-4, 7e-4), "psi2": st.floats(-3.1, -3), "b": st.floats(0.3, 1)}
).map(lambda changes: (LadeSingle, SINGLE | changes))


@settings(max_examples=16)
@given(soil=double_soils | single_soils)
def test_both_controls_match_an_independent_integration(soil):
    model, values = soil
    deviator, parts = oracle.curve(values, 150.0)
    axial, volumetric = sum(parts.values())
    rising = slice(deviator.argmax() + 1)

    found = BY_DEVIATOR.response(model, parts=True)(values)
    loads = BY_DEVIATOR.points["at"]
    carried = loads < deviator.max()
    assert list(found["status"]) == list(np.where(carried, Status.OK, Status.BEYOND_FAILURE))
    assert np.isnan(found["axial_strain"][~carried]).all()
    scale = np.interp(loads[carried], deviator[rising], axial[rising])
    for suffix, strains in {"": (axial, volumetric), **{f"_{name}": part for name, part in parts.items()}}.items():
        for output, strain in zip(("axial_strain", "volumetric_strain"), strains, strict=True):
            expected = np.interp(loads[carried], deviator[rising], strain[rising])
            assert (np.abs(found[output + suffix][carried] - expected) <= 2e-5 * scale).all(), output + suffix

    found, reached = BY_STRAIN.response(model)(values), axial.max() > STRAINS
    assert found["deviator"][reached] == pytest.approx(np.interp(STRAINS[reached], axial, deviator), rel=2e-5)
    expected = np.interp(STRAINS[reached], axial, volumetric)
    assert (np.abs(found["volumetric_strain"][reached] - expected) <= 2e-5 * STRAINS[reached]).all()
    assert BY_STRAIN.strength(model, values) == pytest.approx(deviator.max(), rel=1e-12)


@BOTH
def test_derivatives_match_the_reference(model, means):
    response = DrainedTriaxial([KGF, 2 * KGF], deviator=[[2.76 * KGF], [4.24 * KGF]]).response(model)
    jacobian = jax.jacfwd(response)({name: float(value) for name, value in means.items()})
    rows = DERIVATIVES[DERIVATIVES["model"] == model.name]
    assert len(rows) == 4 * len(means)
    for row in rows.itertuples():
        found = jacobian[row.output][row.parameter][row.sigma3_kgf_cm2 - 1]
        assert found == pytest.approx(row.derivative, rel=1e-3), row


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("test", [BY_DEVIATOR, BY_STRAIN], ids=["deviator", "strain"])
def test_derivatives_equal_finite_differences_from_zero_load_to_softening(model, means, test):
    response, size = test.response(model), len(means)

    def outputs(factors):
        found = response({name: mean * factor for (name, mean), factor in zip(means.items(), factors, strict=True)})
        load = found["deviator"] / 1e4 if "deviator" in found else found["axial_strain"]
        return jnp.concatenate([load[:-1], found["volumetric_strain"][:-1]])  # the last deviator is beyond failure

    steps = 1e-6 * np.eye(size)
    differences = np.array([(outputs(1 + step) - outputs(1 - step)) / 2e-6 for step in steps]).T
    for mode in (jax.jacfwd, jax.jacrev):
        jacobian = jax.jit(mode(outputs))(np.ones(size))
        assert np.asarray(jacobian) == pytest.approx(differences, rel=1e-5, abs=1e-8)
        assert not jacobian[0].any()


@pytest.mark.slow
@pytest.mark.parametrize("test", [BY_DEVIATOR, BY_STRAIN], ids=["deviator", "strain"])
def test_second_derivatives_equal_finite_differences(test):
    def volume(eta1):
        return test.response(LadeDouble)(DOUBLE | {"eta1": eta1})["volumetric_strain"][:-1]

    differences = np.asarray(volume(33.001) - 2 * volume(33.0) + volume(32.999)) / 1e-6
    assert np.asarray(jax.jit(jax.jacfwd(jax.jacfwd(volume)))(33.0)) == pytest.approx(differences, rel=1e-3, abs=1e-9)


def test_collapse_strain_has_its_closed_form_when_p_is_one():
    found = BY_DEVIATOR.response(LadeDouble, parts=True)(DOUBLE | {"p": 1})
    q, s3 = 300, 150
    ratio = np.sqrt(2) * s3
    axial = 2 * (q - ratio * (np.arctan((s3 + q) / ratio) - np.arctan(s3 / ratio)))
    assert found["axial_strain_collapse"][3] == pytest.approx(DOUBLE["C"] / PA * axial, rel=1e-9)


@BOTH
def test_the_quadrature_converges_at_twice_its_degree(model, means):
    def strain(refinement):
        return DrainedTriaxial(100, deviator=270, refinement=refinement).response(model)(means)["axial_strain"][0]

    converged = strain(16)
    coarse, fine = (abs(strain(refinement) / converged - 1) for refinement in (1, 4))
    assert np.log(coarse / fine) / np.log(4) == pytest.approx(2 * deviator_control.DEGREE, abs=1)


@BOTH
def test_a_lone_point_stays_accurate_right_up_to_the_peak(model, means):
    loads = oracle.peak(means, 100) * (1 - np.logspace(-1, -9, 9))[:, None]
    coarse, fine = (
        DrainedTriaxial([100] * 9, deviator=loads, refinement=refinement).response(model)(means)
        for refinement in (1, 16)
    )
    assert np.asarray(coarse["axial_strain"]) == pytest.approx(np.asarray(fine["axial_strain"]), rel=5e-6)


@BOTH
def test_vectors_of_draws_give_what_each_draw_gives_alone(model, means):
    response = DrainedTriaxial([150, 50], deviator=[0, 100, 150, 420]).response(model, parts=True)
    varied = {"eta1": np.array([20.0, 33, 60]), "nu": np.array([0.2, 0.6, 0.3])}
    varied |= {"a": np.array([0, 0.1, 0.3])} if model is LadeSingle else {}
    together = response(means | varied)
    assert {Status.OK, Status.INADMISSIBLE, Status.BEYOND_FAILURE} == set(together["status"].ravel().tolist())
    for draw in range(3):
        for name, alone in response(means | {key: values[draw] for key, values in varied.items()}).items():
            np.testing.assert_allclose(together[name][:, draw], alone, rtol=1e-12, atol=1e-18)


@BOTH
def test_the_curve_is_continuous_at_the_peak(model, means):
    strength = oracle.peak(means, 100)
    at_peak = DrainedTriaxial(100, deviator=strength * (1 - 1e-13)).response(model)(means)["axial_strain"][0]
    found = DrainedTriaxial(100, strain=at_peak + np.linspace(-1e-6, 1e-6, 21)).response(model)(means)
    assert np.asarray(found["deviator"]) == pytest.approx(strength, rel=1e-6)


@pytest.mark.parametrize("control", ["deviator", "strain"])
def test_points_come_back_in_the_order_asked(control):
    scale = 100 if control == "deviator" else 0.01
    ragged = DrainedTriaxial([200, 100], **{control: [scale * np.array([2, 0, 1, 2]), [scale]]})
    regular = DrainedTriaxial([100, 200], **{control: scale * np.arange(3)})
    mixed, plain = (test.response(LadeSingle)(SINGLE)["volumetric_strain"] for test in (ragged, regular))
    assert np.asarray(mixed) == pytest.approx(np.asarray(plain)[[5, 3, 4, 5, 1]], rel=1e-12)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (LadeDouble, DOUBLE | {"nu": 0.5}),
        (LadeDouble, DOUBLE | {"beta": -2}),
        (LadeDouble, DOUBLE | {"t": 1}),
        (LadeDouble, DOUBLE | {"S": 1.3}),
        (LadeDouble, DOUBLE | {"delta": np.nan}),
        (LadeSingle, SINGLE | {"m": 0}),
        (LadeSingle, SINGLE | {"psi2": -3.6}),
        (LadeSingle, SINGLE | {"mu": -1}),
    ],
)
def test_inadmissible_parameters_are_a_status(model, values):
    for found in (BY_DEVIATOR.response(model, parts=True)(values), BY_STRAIN.response(model)(values)):
        assert (found["status"] == Status.INADMISSIBLE).all()
        assert np.isnan(found["volumetric_strain"]).all()


def test_a_snap_back_ends_the_curve():
    brittle = DOUBLE | {"gamma": 0.002, "Kur": 100}
    axial = sum(oracle.curve(brittle, 150.0)[1].values())[0]
    turn = axial[np.flatnonzero(np.diff(axial) < 0)[0]]
    status = BY_STRAIN.response(LadeDouble)(brittle)["status"]
    assert list(status) == list(np.where(turn > STRAINS, Status.OK, Status.BEYOND_FAILURE))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sigma3": 100}, "either as deviator or as strain"),
        ({"sigma3": 0, "deviator": 1}, "above zero"),
        ({"sigma3": 100, "deviator": -1}, "0 or more"),
        ({"sigma3": 100, "deviator": []}, "finite number"),
        ({"sigma3": 100, "deviator": [np.nan]}, "finite number"),
        ({"sigma3": 100, "strain": 5}, "for 5%, 0.05"),
        ({"sigma3": [1, 2, 3], "deviator": [[1], [2]]}, "2 lists for 3 cell pressures"),
    ],
)
def test_bad_tests_are_refused(arguments, message):
    with pytest.raises(models.ModelError, match=message):
        DrainedTriaxial(**arguments)
