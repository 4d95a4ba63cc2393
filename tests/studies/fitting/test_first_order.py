"""Bands from a fit's derivatives, quick refits and planned tests, against the slow ways to the same answers."""

import numpy as np
import pytest

import models
import studies
from benchmarks.error_sizes import quick_fit
from benchmarks.synthetic_specimens import LADE
from studies.fitting.first_order import NINETY, FirstOrder
from studies.fitting.planned import PlannedTest, after, expected
from studies.fitting.programme import programme_of


@pytest.fixture(scope="module")
def tests():
    return LADE.tests(0, cells=(50, 100, 200, 400))


@pytest.fixture(scope="module")
def three(tests):
    return quick_fit(LADE.model, tests[:3])


def test_the_band_is_that_of_predict_for_a_new_specimen(three, tests):
    mode, soil = three
    (unseen,) = programme_of(soil.model, tests[3:]).experiments
    rows = unseen.rows(20, unseen.peak)[[2, 9, 15]]
    asked = models.DrainedTriaxial(400, strain=unseen.at[rows])
    result = studies.predict(soil, asked, scope="specimen").result
    for band in FirstOrder.as_recorded(soil, mode).bands(unseen):
        assert band.predicted[rows] == pytest.approx(result.mean[band.output], rel=1e-4)
        assert (band.high - band.low)[rows] / (2 * NINETY) == pytest.approx(result.sd[band.output], rel=1e-3)


def test_a_few_steps_from_the_full_fit_reach_the_fit_made_afresh(three, tests):
    full, soil = quick_fit(LADE.model, tests)
    others = full.likelihood.without([tests[3].name])
    (unseen,) = programme_of(soil.model, tests[3:]).experiments
    quick = FirstOrder.of(soil, others, others.solver.solve_nearby(full.estimate.free)).bands(unseen)
    for band, afresh in zip(quick, FirstOrder.as_recorded(three[1], three[0]).bands(unseen), strict=True):
        widths = [(each.high - each.low)[1 : band.scored] for each in (band, afresh)]
        assert np.abs((band.predicted - afresh.predicted)[1 : band.scored] / widths[1]).max() < 0.1
        assert widths[0].mean() == pytest.approx(widths[1].mean(), rel=0.15)


def test_a_planned_test_narrows_the_mean_as_that_test_does_when_it_is_run(three, tests):
    mode, soil = three
    before = FirstOrder.as_recorded(soil, mode)
    planned = expected(before, PlannedTest("drained", 400.0))
    curve = before.simulated(planned, np.arange(1, 21))
    promised = after(planned, before, mode, softening=False).sd_of_the_mean(curve, "deviator")
    actual, refitted = quick_fit(LADE.model, tests)
    found = FirstOrder.as_recorded(refitted, actual)
    assert promised.mean() < 0.7 * before.sd_of_the_mean(curve, "deviator").mean()
    assert promised.mean() == pytest.approx(
        found.sd_of_the_mean(found.simulated(planned, np.arange(1, 21)), "deviator").mean(), rel=0.3
    )


def test_a_loop_teaches_the_unloading_modulus(three):
    mode, soil = three
    before, index = FirstOrder.as_recorded(soil, mode), mode.likelihood.coordinates.names.index("Kur")
    plans = (PlannedTest("drained", 100.0, has_loop=has_loop) for has_loop in (False, True))
    plain, looped = (np.linalg.norm(after(expected(before, plan), before, mode, False).root[index]) for plan in plans)
    assert looped < 0.9 * plain
