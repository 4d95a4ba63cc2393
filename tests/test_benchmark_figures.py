"""`make bench` fails on a figure that has got worse, and on nothing else."""

import math

import pytest

from benchmarks.figures import Figure, judge


@pytest.mark.parametrize(
    ("figure", "recorded", "code", "state"),
    [
        (Figure("cost", 1.9, goal=2), 1.8, 0, "goal met"),
        (Figure("cost", 3.0, goal=2), 2.8, 0, "goal not yet reached"),
        (Figure("cost", 1.9, goal=2), 1.2, 1, "WORSE"),
        (Figure("cost", 9.0, goal=2), None, 0, "goal not yet reached"),
        (Figure("cost", math.nan, goal=2), 1.2, 1, "WORSE"),
        (Figure("gap", 0.02, goal=0.07, least_noise=0.03), 0.0, 0, "goal met"),
        (Figure("speed", 8, goal=10, higher_is_better=True), 9, 0, "goal not yet reached"),
        (Figure("speed", 11, goal=10, higher_is_better=True), 20, 1, "WORSE"),
        (Figure("speed", 40, goal=10, higher_is_better=True), 20, 0, "goal met"),
    ],
)
def test_a_figure_is_judged_by_its_recorded_value_and_not_by_its_goal(figure, recorded, code, state, capsys):
    assert judge([figure], {} if recorded is None else {figure.name: recorded}) == code
    assert capsys.readouterr().out.startswith(state)
