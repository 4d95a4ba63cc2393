"""The rule that turns scores into a recommendation."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import models
from studies.analyses.assess.choice import Choice
from studies.analyses.assess.record import Record, records

UNEVEN = np.array([1.0, 1.3, 0.8, 1.1, 0.9])


@pytest.fixture
def choose(monkeypatch):
    """Each rival is given as its score for each test, its number of parameters, and its record."""

    def choose(**rivals):
        record = Record({name: (standing, 0.15) for name, (_, _, standing) in rivals.items()}, 0.2)
        scores = pd.DataFrame({name: each[0] for name, each in rivals.items()})
        monkeypatch.setattr("studies.analyses.assess.choice.scores_of", lambda _: scores)
        monkeypatch.setattr("studies.analyses.assess.choice.records", lambda: {"drained": record})
        bands = [SimpleNamespace(output="deviator", experiment=SimpleNamespace(kind="drained"))]
        trials = {n: SimpleNamespace(left_out=bands, model=models.LadeSingle, unknowns=r[1]) for n, r in rivals.items()}
        found = Choice.among(trials, is_dilating=False)
        return found.recommended, found.tied

    return choose


def test_of_two_that_the_tests_cannot_tell_apart_the_simpler_is_taken(choose):
    assert choose(rich=(UNEVEN, 14, 0), plain=(1.05 * UNEVEN[::-1], 7, 0)) == ("plain", ("rich",))


def test_a_better_record_decides_a_near_tie(choose):
    assert choose(lucky=(UNEVEN, 10, 0.2), proven=(1.1 * UNEVEN, 10, -0.1)) == ("proven", ("lucky",))


def test_neither_record_nor_simplicity_outweighs_a_clear_lead(choose):
    assert choose(right=(UNEVEN, 14, 0.4), favourite=(1.6 * UNEVEN, 5, -0.3)) == ("right", ())


def test_two_tests_leave_open_what_twenty_settle(choose):
    assert choose(one=(UNEVEN[:2], 9, 0), other=(1.3 * UNEVEN[:2], 9, 0)) == ("one", ("other",))
    assert choose(one=(np.tile(UNEVEN, 4), 9, 0), other=(1.3 * np.tile(UNEVEN, 4), 9, 0)) == ("one", ())


def test_the_record_names_only_models_that_exist():
    assert {name for record in records().values() for name in record.standings} <= set(models.registered_models())
