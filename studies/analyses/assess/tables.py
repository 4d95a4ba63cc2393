"""The tables of an assessment."""

import math

from studies.analyses.assess.candidates import by_reason
from studies.analyses.assess.result import Assessment
from studies.analyses.assess.scores import VOLUME_WEIGHT
from studies.analyses.assess.verdict import SHOWN
from studies.common.units import from_kpa, significant
from studies.common.words import listed
from studies.report.table import Column, Table, fixed, rounded

_BASIS = {"tests": "the tests", "tests and priors": "partly the tests", "priors": "usual values", "fixed": "fixed"}
_SHOWN_TESTS = 5


def standing_of(assessment: Assessment, model: str) -> str:
    choice = assessment.choice
    if model == choice.recommended:
        return "recommended"
    if model in choice.barred:
        return "cannot dilate"
    return "not ranked" if not choice.is_left_out else "may be as good" if model in choice.tied else "worse"


def model_table(assessment: Assessment) -> Table:
    frame = assessment.to_frame()
    columns = [
        Column("model", list(frame["model"]), numeric=False),
        Column("standing", [standing_of(assessment, name) for name in frame["model"]], numeric=False),
        Column("parameters", list(map(str, frame["parameters"]))),
    ]
    if not assessment.choice.is_left_out:
        columns.append(Column("misfit", fixed(list(100 * assessment.choice.scores.mean()), 1)))
        note = (
            "The misfit is the error on the same tests that were fitted. It says nothing of how well a model "
            "predicts a new test."
        )
        return Table("The models that were fitted", columns, (note,))
    columns.append(Column("score", fixed(100 * frame["score"], 1)))
    units = []
    for output in dict.fromkeys(assessment.by_test()["output"]):
        words, unit = SHOWN[output]
        group = words.removesuffix(" stress")
        columns.append(Column("error", fixed(100 * frame[f"{output}_error"], 1 + ("points" in unit)), group))
        columns.append(Column("% in band", fixed(100 * frame[f"{output}_coverage"], 0), group))
        units.append(f"in {unit.strip()} for the {words}")
    note = (
        f"Errors are {listed(units)}. The band should hold 90% of a new specimen's readings. The score grows with the "
        "errors, and also if the band is too wide or too narrow, so lower is better. In it, one percentage point of "
        f"volumetric strain counts as {VOLUME_WEIGHT}% of the peak."
    )
    return Table("Each test predicted from the others", columns, (note,))


def parameter_table(assessment: Assessment, with_meanings: bool = False) -> Table:
    fit = assessment.fits[assessment.recommended]
    frame, about = fit.to_frame(), fit.soil.model.parameters()
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        Column("mean", rounded(frame["mean"], 3)),
        Column("sd", rounded(frame["sd"].where(frame["sd"] > 0), 2)),
        *([Column("unit", list(frame["unit"]), numeric=False)] if (frame["unit"] != "-").any() else []),
        Column("from", [_BASIS.get(each.split(" (")[0], "held") for each in frame["rests_on"]], numeric=False),
    ]
    if with_meanings:
        columns.append(Column("meaning", [about[name].meaning for name in frame["parameter"]], numeric=False))
    note = (
        "The sd is the uncertainty of the soil's mean, and not the scatter between specimens. The parameters are "
        "correlated, so use them as a set."
    )
    return Table(f"Parameters of {assessment.recommended}", columns, (note,))


def next_test_tables(assessment: Assessment, unit: str) -> list[Table]:
    """The table of further tests: the best few, and the best of each kind."""
    if not (advice := assessment.advice):
        return []
    frame = advice.to_frame()
    frame = frame[(frame.index < _SHOWN_TESTS) | ~frame["kind"].duplicated()]
    columns = [
        Column("test", list(frame["kind"]), numeric=False),
        Column(f"stress ({unit})", [significant(from_kpa(stress, unit), 3) for stress in frame["stress"]]),
        *([] if math.isnan(frame["void_ratio"].iloc[0]) else [Column("void ratio", fixed(frame["void_ratio"], 2))]),
        Column("loop", ["yes" if each else "no" for each in frame["has_loop"]], numeric=False),
        Column("average", fixed(100 * frame["mean_narrowing"], 0), "% narrower"),
        Column("specimen", fixed(100 * frame["specimen_narrowing"], 0), "% narrower"),
    ]
    note = (
        '"% narrower" is how much each test should narrow the 90% band of the soil\'s mean (average) and that of a '
        f"new specimen, for {advice.aim.in_words(unit)}. The stress is the cell pressure, or the largest load in "
        "compression. A loop is an unload-reload loop."
    )
    return [Table("Further tests, the best first", columns, (note,))]


def passed_over(assessment: Assessment) -> list[str]:
    """A sentence or two for each reason why some models took no part."""
    cut_short = dict.fromkeys(assessment.unfinished, "The run was interrupted.")
    return by_reason(assessment.not_tried | assessment.failed | cut_short)
