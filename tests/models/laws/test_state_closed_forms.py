"""What follows by algebra from the laws of the models that follow the void ratio."""

import numpy as np
import pytest

from models import Constraint, ElementTest, HypoplasticClay, HypoplasticSand, NorSand, Sanisand, Stage
from tests.state_soils import LONDON, NORTXL_UNDRAINED, SOILS, p_and_q, soil, states

PRESSURES = np.array([200, 1000, 5000])


def bauer(mean_stress):
    return np.exp(-((3 * mean_stress / 1e6) ** 0.25))


def test_the_loosest_sand_stays_on_bauers_curve():
    found, stops = states(soil(HypoplasticSand), "isotropic", PRESSURES, 50, 1.05 * bauer(50), "mean_stress")
    assert not stops.any()
    assert found.memory.void_ratio == pytest.approx(1.05 * bauer(PRESSURES), rel=1e-6)


@pytest.mark.parametrize("shear", [4, -4])
def test_long_shearing_takes_sand_to_its_critical_state(shear):
    held = [Constraint(stress=(0, 1, -1)), Constraint(stress=(0, 0, 1))]
    stage = Stage([*held, Constraint(strain=(1, 0, -1), change=shear)])  # in the model's own strains
    found, _ = ElementTest([stage], 100, void_ratio=0.8).curve_states(soil(HypoplasticSand))[0]
    (p,), (q,) = p_and_q(found)
    assert abs(q) / found.stress[0, ::2].sum() == pytest.approx(np.sin(np.radians(33)), rel=1e-4)
    assert found.memory.void_ratio == pytest.approx(0.95 * bauer(p), rel=1e-4)


def test_clay_follows_its_line_of_first_loading_and_leaves_it_at_kappa_star():
    found, _ = states(soil(HypoplasticClay), "isotropic", [*PRESSURES, 4999], 50, None, "mean_stress", ocr=1)
    volume = np.log1p(found.memory.void_ratio)
    assert volume[:3] == pytest.approx(1.19 - 0.095 * np.log(PRESSURES), rel=1e-5)
    assert (volume[3] - volume[2]) / np.log(5000 / 4999) == pytest.approx(0.015, rel=1e-3)


@pytest.mark.parametrize("ocr", [1, 6])
def test_undrained_clay_ends_at_half_its_equivalent_pressure(ocr):
    found = ElementTest("undrained", 100, strain=0.7, ocr=ocr).response(HypoplasticClay)(LONDON)
    sine = np.sin(np.radians(21.9))
    assert found["mean_stress"] == pytest.approx(50 * ocr, rel=1e-4)
    assert found["deviator"] / found["mean_stress"] == pytest.approx(6 * sine / (3 - sine), rel=1e-4)


def test_the_k0_of_clay_is_near_jakys():
    found, _ = states(soil(HypoplasticClay), "oedometer", [1e4], 10, None, "vertical_stress", ocr=1)
    assert found.stress[0, 2] / found.stress[0, 0] == pytest.approx(0.629, abs=1e-3)


@pytest.mark.parametrize("void_ratio", [0.74, 0.8])
def test_undrained_norsand_ends_on_its_critical_state_line(void_ratio):
    (p,), (q,) = p_and_q(states(soil(NorSand), "undrained", [0.95], 300, void_ratio)[0])
    assert (p, q / p) == pytest.approx((np.exp((0.875 - void_ratio) / 0.0208696), 1.27), rel=2e-3)


def test_norsand_dilates_at_its_peak_by_chi_times_the_state_parameter():
    found, _ = states(soil(NorSand), "drained", np.linspace(0.002, 0.1, 50), 100, 0.68)
    (p, q), volume = p_and_q(found), found.strain.sum(axis=1)
    dilatancy = np.gradient(volume, found.strain[:, 0] - volume / 3)
    state = found.memory.void_ratio - 0.875 + 0.0208696 * np.log(p)
    assert dilatancy[q.argmax()] == pytest.approx(4.2 * state[q.argmax()], rel=0.05)


def test_norsand_softens_by_its_index_only_when_undrained():
    def deviator(path, index):
        test = ElementTest(path, 495, strain=0.03, void_ratio=0.8)
        return test.response(NorSand)(NORTXL_UNDRAINED | {"S": index})["deviator"][0]

    assert deviator("drained", 1) == deviator("drained", 0)
    assert deviator("undrained", 1) < 0.7 * deviator("undrained", 0)


@pytest.mark.parametrize(("strain", "ratio"), [(0.9, 1.25), (-0.9, -1.25 * 0.712)])
def test_sanisand_ends_at_its_critical_ratio_in_compression_and_in_extension(strain, ratio):
    (p,), (q,) = p_and_q(states(soil(Sanisand), "undrained", [strain], 300, 0.85)[0])
    assert (q / p, 0.934 - 0.019 * (p / 100) ** 0.7) == pytest.approx((ratio, 0.85), rel=1e-3)


def test_sanisand_turns_from_contraction_to_dilation_at_its_stated_ratio():
    p, q = p_and_q(states(soil(Sanisand), "undrained", np.linspace(0.002, 0.03, 64), 300, 0.8)[0])
    turn = p.argmin()
    state = 0.8 - 0.934 + 0.019 * (p[turn] / 100) ** 0.7
    assert q[turn] / p[turn] == pytest.approx(1.25 * np.exp(3.5 * state), rel=0.02)


@pytest.mark.parametrize("model", SOILS)
def test_strains_are_those_that_a_laboratory_measures(model):
    """Whatever the model's own measure, the volume is the height times the area, and gives the void ratio."""
    test = ElementTest("drained", 100, strain=[0.1, 0.3], void_ratio=0.75)
    (own, _), volume = test.curve_states(soil(model))[0], test.response(model)(SOILS[model])["volumetric_strain"]
    assert volume == pytest.approx((0.75 - own.memory.void_ratio) / 1.75, abs=1e-6)
    assert own.strain[:, 0] == pytest.approx([0.1, 0.3] if model is Sanisand else -np.log([0.9, 0.7]))


def test_a_curved_critical_state_line_ends_the_test_and_is_found_by_its_parameters():
    values = {name: value for name, value in NORTXL_UNDRAINED.items() if name not in ("Gamma", "lambda")}
    values |= {"Ca": 0.85, "Cb": 0.08, "Cc": 0.5}
    (p,), (q,) = p_and_q(states(NorSand.variant(values).from_values(values), "undrained", [0.95], 300, 0.76)[0])
    assert (p, q / p) == pytest.approx((495 * (0.09 / 0.08) ** 2, 1.27), rel=2e-3)


def test_without_a_void_ratio_the_strains_of_clay_do_not_depend_on_n():
    response = ElementTest("drained", 800, strain=0.1, ocr=2).response(HypoplasticClay)
    usual, too_low = (float(response(LONDON | {"N": each})["deviator"][0]) for each in (1.19, 0.5))
    assert too_low == pytest.approx(usual, rel=1e-5)
