"""Mohr-Coulomb and Hardening Soil in the tests that define their parameters."""

import os
from pathlib import Path

import jax
import numpy as np
import pytest

import models
import studies
import uq
from benchmarks.hardening_soil import against_plaxis
from models import DrainedTriaxial, ElementTest, HardeningSoil, MohrCoulomb, Status
from models.laws.mohr_coulomb.internal import oedometer_limits
from studies.soils.ranges import prior, ranges_of
from tests.driving import HARDENING, MOHR_COULOMB, deviator, gap, run, through
from uq.distributions.ranges import Coordinates

# Two sets that were run in PLAXIS by Haris Felic and TU Graz (harifel/MLpFEM, MIT), drained from 200 kPa. The first
# has a slightly concave cap. Each point is the axial strain, the deviator and the volumetric strain.
PLAXIS = [
    (
        {
            "E50_ref": 23200.0,
            "Eoed_ref": 31800.0,
            "Eur_ref": 78900.0,
            "m": 0.72,
            "nu_ur": 0.2,
            "c": 0.0,
            "phi": 37.0,
            "psi": 8.0,
            "Rf": 0.92,
            "K0_nc": 0.3982,
        },
        [(0.00502, 230.2, 0.00127), (0.02008, 450.5, 0.00236), (0.138554, 604.6, -0.02906), (0.25, 604.6, -0.0651)],
    ),
    (
        {
            "E50_ref": 20000.0,
            "Eoed_ref": 17500.0,
            "Eur_ref": 70000.0,
            "m": 0.5,
            "nu_ur": 0.2,
            "c": 2.0,
            "phi": 36.0,
            "psi": 10.0,
            "Rf": 0.9,
            "K0_nc": 0.4122,
        },
        [(0.00502, 181.5, 0.00295), (0.02008, 400.1, 0.00711), (0.138554, 578.2, -0.03097), (0.25, 578.2, -0.0778)],
    ),
]
REFERENCE = Path(os.environ.get("SOILUQ_LAB_DATA", "none")).parent / "reference" / "models"


def drained(values, model=HardeningSoil, parts=False, sigma3=100, **points):
    return DrainedTriaxial(sigma3, **points).response(model, parts=parts)(values)


@pytest.mark.parametrize(("values", "points"), PLAXIS)
def test_points_of_plaxis_curves(values, points):
    strain, load, volume = np.array(points).T
    found = drained(values, sigma3=200, strain=strain)
    assert gap(found["deviator"], load) < 0.005
    assert found["volumetric_strain"] == pytest.approx(volume, abs=0.0005)


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="PLAXIS's curves are not beside SOILUQ_LAB_DATA")
def test_all_nine_plaxis_sets():
    gaps = against_plaxis(REFERENCE)
    assert len(gaps) == 9
    assert (gaps["deviator"] < np.where(gaps.index == "A", 1.5, 0.5)).all()
    assert (gaps["volume"] < 0.05).all()
    assert (gaps["oedometer"] < np.where(gaps.index == "G", 10, 4)).all()  # PLAXIS's own is too stiff for m = 0.9


def test_the_internal_constants_of_hostun_sand_are_near_those_of_numgeo():
    moduli = {"E50_ref": 3e4, "Eoed_ref": 3e4, "Eur_ref": 9e4, "m": 0.55, "nu_ur": 0.25, "K0_nc": 0.4}
    initial, shape, hardening = HardeningSoil.from_values(moduli | {"c": 0, "phi": 42, "psi": 16}).internal
    assert (initial, shape**-0.5, hardening) == pytest.approx((65_500, 1.46, 72_028), rel=0.011)


def spread_of_sets(count, seed):
    """From the priors of a fit, at one and a half times their width."""
    names = tuple(name for name, about in HardeningSoil.parameters().items() if about.usual)
    centre, sd = np.array([prior(HardeningSoil, name) for name in names]).T
    free = centre[:, None] + 1.5 * sd[:, None] * np.random.default_rng(seed).normal(size=(len(names), count))
    table = Coordinates(ranges_of(HardeningSoil), names, {}).derivatives_from_free(free, 0)[0]
    return [dict(zip(names, column, strict=True)) for column in table.T]


def test_draws_that_follow_the_ranges_of_a_fit_are_admissible_with_a_convex_cap():
    sets = spread_of_sets(1000, seed=1)
    table = {name: np.array([each[name] for each in sets]) for name in sets[0]}
    model = HardeningSoil.from_values(table | {"p_ref": np.full(1000, 100.0), "tension": np.zeros(1000)})
    assert np.mean(model.admissible(100.0) & (model.internal.inverse_alpha_squared >= 0)) > 0.99


def test_simulated_tests_return_the_input_moduli():
    sets = spread_of_sets(30, seed=0)
    sets = [each | {"c": each["c"] * (index % 2)} for index, each in enumerate(sets)]
    admissible = [each for each in sets if HardeningSoil.refusal(each) is None]
    assert len(admissible) > 25
    for values in admissible:
        model, k0 = HardeningSoil.from_values(values), values["K0_nc"]
        half = float(model.strength(100.0)) / 2
        sheared, stops = run(model, through("drained", "deviator", [half, half / 2]))
        strain = sheared.strain[:, 0]
        # With cohesion the K0 line is not straight, and Eoed_ref is its tangent at p_ref.
        start = 99.0 if values["c"] else 10.0
        squeezed, more = run(model, through("oedometer", "vertical_stress", [99, 101]), start * k0, k0=k0)
        (load, lateral), shortening = np.diff(squeezed.stress[:2, :2], axis=0)[0], np.diff(squeezed.strain[:2, 0])[0]
        found = (half / strain[0], half / 2 / (strain[0] - strain[1]), load / shortening, lateral / load)
        assert stops.max() == more.max() == 0
        assert found == pytest.approx([values[name] for name in ("E50_ref", "Eur_ref", "Eoed_ref", "K0_nc")], rel=0.005)


def test_the_oedometer_modulus_follows_its_power_law():
    values = HARDENING | {"c": 0, "tension": 0, "K0_nc": 0.45}
    states, _ = run(HardeningSoil.from_values(values), through("oedometer", "vertical_stress", [800]), 22.5, k0=0.45)
    power = 1 - values["m"]
    assert states.strain[0, 0] == pytest.approx(100 / values["Eoed_ref"] * (8**power - 0.5**power) / power, rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"phi": 45, "psi": 28},
        {"Eur_ref": 6e4, "Eoed_ref": 1.9e4},
        {"phi": 0, "psi": 0, "c": 80, "K0_nc": 0.6, "Eoed_ref": 4e4},
    ],
    ids=["usual", "dilation cut off below 3/4", "elastic at first", "undrained strength"],
)
def test_the_drained_formula_is_what_the_driver_finds(changes):
    values, test = HARDENING | changes, DrainedTriaxial(150, strain=[0, 1e-4, 0.002, 0.01, 0.03, 0.2])
    formula = test.response(HardeningSoil, parts=True)(values)
    driven = test.driven_plan(True).run(HardeningSoil.from_values(values))
    assert not formula["status"].any()
    # The formula has a jump where the driver's dilation sets in over a short range. For psi = 28 that makes 4e-6.
    for name, column in formula.items():
        assert column == pytest.approx(np.asarray(driven[name]), rel=1e-4, abs=1e-5), name


def test_mohr_coulomb_rises_at_e_and_then_dilates():
    sine, dilatancy = np.sin(np.radians([MOHR_COULOMB["phi"], MOHR_COULOMB["psi"]]))
    strength = 2 * (MOHR_COULOMB["c"] * np.sqrt(1 - sine**2) + 100 * sine) / (1 - sine)
    yields, test = strength / MOHR_COULOMB["E"], DrainedTriaxial(100, strain=[0.002, 0.05])
    volume = 0.4 * yields - 2 * dilatancy / (1 - dilatancy) * (0.05 - yields)
    model = MohrCoulomb.from_values(MOHR_COULOMB)
    for found in (test.outputs(model, False), test.driven_plan(False).run(model)):
        assert found["deviator"] == pytest.approx(np.array([0.002 * MOHR_COULOMB["E"], strength]))
        assert found["volumetric_strain"] == pytest.approx(np.array([0.4 * 0.002, volume]))


def test_tresca_gives_twice_the_cohesion_whatever_the_pressure():
    model = MohrCoulomb.from_values(MOHR_COULOMB | {"phi": 0, "psi": 0, "c": 40})
    for cell in (60, 500):
        states, stops = run(model, through("undrained", "axial_strain", [0.05, -0.05]), cell)
        assert (deviator(states)[:2], stops.max()) == (pytest.approx([80, -80]), 0)


@pytest.mark.parametrize(("model", "values"), [(MohrCoulomb, MOHR_COULOMB), (HardeningSoil, HARDENING)])
def test_a_pulled_specimen_flows_at_its_tensile_strength(model, values):
    states, stops = run(model.from_values(values), through("drained", "axial_strain", [-0.02, -0.04]), 10)
    assert not stops.any()
    assert states.stress[:2, 0] == pytest.approx(-values["tension"])
    assert states.strain[1, 1] == pytest.approx(states.strain[0, 1])  # the cut-off's flow is along the pull alone


@pytest.mark.parametrize(
    "test",
    [
        DrainedTriaxial(100, strain=[0.005, 0.1]),
        pytest.param(ElementTest("undrained", 100, strain=[0.005, 0.03], tolerance=1e-12), marks=pytest.mark.slow),
    ],
    ids=["formula", "driver"],
)
def test_derivatives_pass_through_the_solve(test):
    values = HARDENING | {"K0_nc": 0.43, "Rf": 0.9, "nu_ur": 0.2}
    response = test.response(HardeningSoil)
    exact = jax.jit(jax.jacfwd(lambda given: response(given)["deviator"]))({k: float(v) for k, v in values.items()})
    for name, value in values.items():
        up, down = (response(values | {name: value * factor})["deviator"] for factor in (1.0001, 0.9999))
        assert value * exact[name] == pytest.approx(np.asarray(up - down) / 2e-4, rel=1e-3, abs=0.02), name


def refusal(**changes):
    with pytest.raises(studies.InputError) as refused:
        studies.Soil("sand", HardeningSoil, uq.JointDistribution(HARDENING | changes))
    return str(refused.value)


@pytest.mark.parametrize(("oedometer", "fault"), [(9e4, "is 3, which is too high"), (3e3, "is 0.1, which is too low")])
def test_an_impossible_oedometer_modulus_is_told_a_range_that_would_do(oedometer, fault):
    message = refusal(Eoed_ref=oedometer)
    assert f"Eoed_ref / E50_ref {fault}" in message
    for end in message.partition("an Eoed_ref from ")[2].partition(" kPa")[0].split(" to "):
        model = HardeningSoil.from_values(HARDENING | {"Eoed_ref": float(end.replace(",", ""))})
        assert (bool(model.admissible(100.0)), model.cautions(np.array([100.0]))) == (True, [])
    assert drained(HARDENING | {"Eoed_ref": oedometer}, strain=0.01)["status"] == Status.INADMISSIBLE


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Eur_ref": 5e4}, "Eur_ref / E50_ref is 1.67, and must be 2 or more. Give an Eur_ref of at least 60,000 kPa"),
        ({"K0_nc": 0.01}, "K0_nc is 0.01, but it must lie between the active earth pressure ratio"),
        (
            {"c": 0, "tension": 0, "phi": 20, "psi": 0, "Eur_ref": 6e4, "Eoed_ref": 1e4},
            "No Eoed_ref suits K0_nc = 0.658",
        ),
        ({"psi": 40}, "Give a dilatancy angle from 0 to 36"),
        ({"tension": 30}, "Give a value from 0 to 20.65"),
        ({"c": 0, "phi": 0, "psi": 0}, "no strength"),
    ],
)
def test_other_impossible_combinations_say_what_would_do(changes, words):
    assert words in refusal(**changes)


def test_the_limits_of_a_fit_are_a_flat_cap_and_a_start_that_yields():
    least, greatest = oedometer_limits(HardeningSoil.from_values(HARDENING))
    soft, stiff = (HardeningSoil.from_values(HARDENING | {"Eoed_ref": each}) for each in (least, greatest))
    assert (soft.internal.Ei_ref / 9e4, stiff.internal.inverse_alpha_squared) == pytest.approx((0.94, 0), abs=1e-8)


def test_a_set_that_plaxis_has_refused_runs_with_a_caution():
    clay = {"E50_ref": 4e3, "Eoed_ref": 2e3, "Eur_ref": 24e3, "m": 1, "c": 0, "phi": 19, "psi": 0}
    assert "PLAXIS may refuse" in models.get_model("hardening-soil").from_values(clay).cautions(np.array([100.0]))[0]
