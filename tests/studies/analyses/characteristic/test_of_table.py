import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import studies

WORKED = [8.2, 10.5, 7.1, 12.3, 9.4, 11.0]
# The type and the V given; kn at n = 3, 5, 10 and 30; and the worked values, normal and lognormal.
REFERENCE = [
    ("A", None, [1.69, 0.95, 0.58, 0.31], [8.182, 8.120]),
    ("B", None, [3.37, 2.34, 1.92, 1.73], [5.600, 6.176]),
    ("A", 0.3, [0.95, 0.74, 0.52, 0.30], [7.786, 7.874]),
    ("B", 0.3, [1.90, 1.80, 1.73, 1.67], [4.553, 5.692]),
]
BOTH = ["normal", "lognormal"]


def rows_of(results, kind, **options):
    frame = studies.characteristic_values(results, **options).to_frame()
    return frame[frame["type"] == kind]


@pytest.mark.parametrize(("kind", "cov", "factors", "worked"), REFERENCE)
def test_the_factors_and_the_worked_example(kind, cov, factors, worked):
    table = {f"{count} results": np.arange(count) + 50 for count in (3, 5, 10, 30)}
    assert list(rows_of(table, kind, cov=cov)["kn"]) == pytest.approx(factors, abs=0.005)
    rows = rows_of(WORKED, kind, cov=cov, distribution=BOTH)
    assert list(rows["value"]) == pytest.approx(worked, abs=0.0005)
    assert list(rows.iloc[0][["n", "mean", "cov"]]) == pytest.approx([6, 9.75, cov or 0.1955], abs=1e-4)


@given(st.lists(st.floats(1, 1000), min_size=2, max_size=20), st.floats(0.01, 100), st.sampled_from([None, 0.2]))
def test_the_values_lie_in_order_around_the_centre_and_follow_the_unit(results, factor, cov):
    low, high, scaled = (
        studies.characteristic_values(np.multiply(results, by), distribution=BOTH, cov=cov, side=side).rows["value"]
        for side, by in (("low", 1), ("high", 1), ("low", factor))
    )
    assert list(scaled) == pytest.approx(list(factor * low), rel=1e-6, abs=1e-6)
    assert list((low + high)[:2] / 2) == pytest.approx([np.mean(results)] * 2)
    assert list(np.sqrt(low[2:] * high[2:])) == pytest.approx([np.exp(np.mean(np.log(results)))] * 2)
    assert low[1] <= low[0] <= high[0] <= high[1]


@pytest.mark.parametrize(
    ("results", "options", "words"),
    [
        ([2, 9, 30], {}, "type B came out below zero, although no result is.*--distribution lognormal"),
        ([0, 0, 30], {}, "Take it as zero"),
        ([10, 11], {}, "Two results say very little"),
        ([10], {"cov": 0.2}, "come from one result"),
        ([10, 10, 10], {}, "no margin for scatter"),
        (WORKED, {"cov": 0.05}, "too much for the 0.05 that was given"),
        ([*WORKED, 9.75], {}, "last result equals the mean"),
        (np.linspace(100, 200, 50), {}, "readings along one test"),
        ([0, 5, 6], {"distribution": BOTH}, "no lognormal value"),
        ({"su": [5, 6, 7], "phi": [30]}, {}, "phi: One result shows no scatter"),
        ([8, None, 9, 10], {}, "no number in row 2, which leaves 3 results"),
    ],
)
def test_doubtful_results_get_clear_words(results, options, words):
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        study = studies.characteristic_values(results, **options)
    assert pd.Series(study.warnings()).str.contains(words).any()
    assert [str(each.message) for each in caught] == study.warnings()
    assert (study.rows["value"].notna() | (study.rows["notes"] != "")).all()


def test_sound_results_get_no_warning():
    assert studies.characteristic_values(pd.Series(WORKED, name="depth"), distribution=BOTH).warnings() == []


@pytest.mark.parametrize(
    "typed", [WORKED, ["8.2,10.5,7.1,12.3,9.4,11"], ["8,2;10,5;7,1;12,3;9,4;11"], ["8.2,", "10.5,", "7.1, 12.3,9.4,11"]]
)
def test_numbers_typed_on_the_command_line(soiluq, typed):
    frame = soiluq("characteristic", *typed, "--distribution", "both", "--cov", "30%", "--format", "csv").frame
    assert list(frame["value"]) == pytest.approx([7.786, 4.553, 7.874, 5.692], abs=0.0005)


def test_the_command_gives_each_form_in_the_unit_asked(soiluq, write, tmp_path):
    name = "=<b>$x_$</b>"
    path = write(f"id,{name} (MPa),w (%)\n" + "".join(f"S{row},{each},{each}\n" for row, each in enumerate(WORKED)))
    options = ["characteristic", path, "--unit", "bar", "--side", "high", "--cov", "w=0.3"]
    frame = soiluq(*options, "--format", "csv").frame
    assert list(frame["value"]) == pytest.approx([195 - 81.82, 195 - 56.0, 19.5 - 7.786, 19.5 - 4.553], abs=0.005)
    assert list(zip(frame["property"], frame["unit"], strict=True))[::2] == [(f"'{name}", "bar"), ("w", "%")]
    document = json.loads(soiluq(*options, "--format", "json").out)
    assert document["inputs"]["cov"] == {"w": 0.3}
    assert [row["value"] for row in document["rows"]] == pytest.approx(list(frame["value"]))
    assert "a 95% fractile (type B) of 139 bar" in soiluq(*options, "--report", tmp_path / "values.html").out
    page = (tmp_path / "values.html").read_text(encoding="utf-8")
    assert ("&lt;b&gt;$x_$" in page, "<b>" in page, page.count("<img")) == (True, False, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("10", "One result shows no scatter"),
        ("8,2 10,5", "may mark decimals or separate the numbers"),
        ("8 9 ten", "'ten' is not a number"),
        ("8 9 --cov su=0.3", "V is given for 'su', which is no property"),
        ("8 9 --distribution weibull", "Unknown distribution"),
        ("8 9 --side up", "Unknown side"),
        ("8 9 --columns y", "No column is headed 'y'"),
        ("8 9 --samples 100", "--samples is for a soil"),
        ("missing.csv", "missing.csv: cannot be read"),
        ("baekma-single", "is a soil.*--sigma3 100"),
        ("baekma-single --sigma3 100 --distribution normal", "--distribution is for a table"),
        ("baekma-single --sigma3 100 200", "give one soil"),
    ],
)
def test_bad_input_exits_with_2(soiluq, arguments, message):
    code, printed, error = soiluq("characteristic", *arguments.split())
    assert (code, printed) == (2, "")
    assert pd.Series([error]).str.contains(message)[0], error
