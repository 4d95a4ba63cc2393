"""Characteristic values as tables of text."""

import pandas as pd

import uq
from studies.analyses.characteristic.meaning import has_both_scopes, percent
from studies.analyses.characteristic.of_soil import SoilValues
from studies.analyses.characteristic.of_table import TableValues
from studies.report.table import Column, Table, fixed, percentages, rounded

_MEANINGS = {
    "strength": "The strength is the peak deviator in drained triaxial compression, and friction_angle is the secant "
    "angle that gives it with no cohesion.",
    "stiffness": "The stiffness is the secant modulus E50: half of the strength, over the axial strain at that stress.",
    "oedometer": "For oedometer, the tangent modulus Eoed in first loading, the pressure is the vertical stress.",
}


def _words(heading: str, cells: pd.Series) -> Column:
    return Column(heading, list(cells), numeric=False)


def table_values(study: TableValues, unit: str) -> Table:
    frame = study.to_frame(unit)
    side, is_lognormal = frame["side"].iloc[0], frame["distribution"] == "lognormal"
    sign = "-" if side == "low" else "+"
    columns = [
        _words("property", frame["property"]),
        *[_words("unit", frame["unit"])] * bool(frame["unit"].any()),
        _words("distribution", frame["distribution"]),
        _words("type", frame["type"]),
        Column("n", list(map(str, frame["n"]))),
        Column("mean", rounded(frame["mean"], 4)),
        Column("V", fixed(list(frame["cov"]), 3)),
        _words("V from", frame["cov_from"]),
        *[Column("s", fixed(list(frame["sd_of_logs"]), 3))] * bool(is_lognormal.any()),
        Column("kn", fixed(list(frame["kn"]), 2)),
        Column("value", rounded(frame["value"], 4)),
        *[_words("notes", frame["notes"])] * bool(frame["notes"].any()),
    ]
    formulas = {
        "normal": f"Normal: the value is mean x (1 {sign} kn V).",
        "lognormal": f"Lognormal: the value is exp(m {sign} kn s), with m and s the mean and sd of the logarithms.",
    }
    footnotes = (
        "n is the number of results, and V their coefficient of variation: the standard deviation over the mean. kn "
        "is Eurocode 7's factor for that type and number of results.",
        *(formulas[each] for each in study.settings["distribution"]),
    )
    return Table(f"Characteristic values, on the {side} side", columns, footnotes)


def soil_values(study: SoilValues, unit: str) -> Table:
    frame = study.to_frame(unit)
    scale = frame["unit"].eq("-").map({True: 100, False: 1})
    lost = [code.column for code in uq.Status if code != uq.Status.OK and frame[code.column].any()]
    columns = [
        Column(f"sigma3 ({unit})", rounded(frame["sigma3"], 6)),
        _words("result", frame["result"]),
        _words("unit", frame["unit"].replace("-", "%")),
        *[_words("type", frame["type"])] * has_both_scopes(study.soil),
        Column("median", rounded(scale * frame["median"], 4)),
        Column("fractile", list(map(percent, frame["fractile"]))),
        Column("value", rounded(scale * frame["value"], 4)),
        Column("+-", rounded(scale * frame["error"], 1)),
        Column("draws", [f"{count:,}" for count in frame["samples"]]),
        *(Column(f"{name.replace('_', ' ')} (%)", percentages(frame[name])) for name in lost),
    ]
    footnotes = (
        *(meaning for name, meaning in _MEANINGS.items() if name in set(frame["result"])),
        f"+- is the standard error of sampling with the seed {study.seed}. More --samples make it smaller.",
    )
    return Table(f"{study.soil.name}: characteristic values", columns, footnotes)
