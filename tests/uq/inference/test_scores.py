"""The proper score, and the standings that are made from such scores."""

import numpy as np
import pytest
from scipy import integrate, stats

from uq.inference.scores import normal_crps
from uq.inference.standings import Standings, leads, scatter_between_cases


@pytest.mark.parametrize(("error", "sd"), [(0.0, 1.0), (2.5, 0.7), (-0.3, 4.0)])
def test_the_crps_is_the_squared_distance_from_a_step_at_the_reading(error, sd):
    below = integrate.quad(lambda x: stats.norm.cdf(x, error, sd) ** 2, -60, 0)[0]
    above = integrate.quad(lambda x: stats.norm.sf(x, error, sd) ** 2, 0, 60)[0]
    assert normal_crps(np.array(error), np.array(sd)) == pytest.approx(below + above)


def test_with_no_band_the_crps_is_the_error():
    assert normal_crps(np.array([-2.0, 0.0, 3.0]), np.zeros(3)) == pytest.approx([2, 0, 3])


def test_neither_a_wide_band_nor_a_narrow_one_pays():
    errors = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    honest, *others = (normal_crps(errors, np.array(sd)).mean() for sd in (1.0, 0.8, 1.25))
    assert honest < min(others)


def test_two_rivals_follow_the_closed_form_for_a_normal_mean():
    scores = np.outer([1.0, 3.0, 2.0, 5.0], [1.0, np.exp(0.4)])  # the second is steadily worse
    found = Standings.of(scores, 2.0, np.array([0.1, -0.1]), np.array([0.3, 0.2]), 0.2)
    noise, before = 2 * (3 * 0.2**2 / 6) / 2.0, 0.3**2 + 0.2**2
    gaps, sds = found.behind(0)
    assert gaps == pytest.approx([0, (0.4 / noise - 0.2 / before) / (1 / noise + 1 / before)])
    assert sds == pytest.approx([0, (1 / noise + 1 / before) ** -0.5], abs=1e-7)


def test_the_unit_of_the_scores_and_the_order_of_the_rivals_change_nothing():
    random = np.random.default_rng(0)
    scores, record, spread = random.lognormal(size=(5, 4)), random.normal(0, 0.2, 4), random.uniform(0.1, 0.5, 4)
    one = Standings.of(scores, 2.0, record, spread, 0.2).behind(0)
    other = Standings.of(1000 * scores[::-1, ::-1], 2.0, record[::-1], spread[::-1], 0.2).behind(3)
    assert np.array(other)[:, ::-1] == pytest.approx(np.array(one), abs=1e-7)


def test_the_interval_of_a_gap_holds_the_true_one_as_often_as_it_says():
    random, held = np.random.default_rng(1), []
    for _ in range(600):
        truth = random.normal(0, 0.3, 4)
        scores = np.exp(truth + random.normal(0, 0.2, (6, 4)) + random.normal(0, 0.1, (6, 1)))
        gaps, sds = Standings.of(scores, 6, np.zeros(4), np.full(4, 0.3), 0.2).behind(0)
        held.append(abs(gaps[1] - truth[1] + truth[0]) < 1.645 * sds[1])
    assert np.mean(held) == pytest.approx(0.9, abs=0.04)


def test_a_hard_case_for_all_alike_is_no_scatter():
    assert scatter_between_cases(np.outer([1.0, 9.0, 2.0], [1.0, 2.0, 3.0])) == pytest.approx(np.zeros(3))


def test_a_steady_lead_is_surer_than_the_same_lead_from_one_case():
    scores = np.array([[1.0, 2, 1], [1, 2, 1], [1, 2, 1], [1, 2, 5]])
    gaps, sds = leads(scores, 1.5, 0.2)
    assert gaps[:, 0] == pytest.approx([0, np.log(2), np.log(2)])
    assert sds[1, 0] == pytest.approx(np.sqrt(2 * 0.2**2 * 3 / 6 / 1.5))
    assert sds[2, 0] > 3 * sds[1, 0]
