"""The tables of a fit and of a validation. Strains are in percent."""

import pandas as pd

from models.core.quantities import is_stress, unit_of
from studies.analyses.fit.study import Fit
from studies.analyses.validate.study import Validation
from studies.common.units import significant
from studies.report.labels import display_scale, quantity_label
from studies.report.table import Column, Table, aligned, fixed

_SHARE_OF = {"deviator": "the peak", "pore_pressure": "p' at the start", "lateral_stress": "the largest load"}
_SHARE_HEADING = {"deviator": "% of peak", "pore_pressure": "% of p'0", "lateral_stress": "% of load"}


def _rounded(values: pd.Series, digits: int) -> list[str]:
    return ["-" if pd.isna(value) else significant(value, digits) for value in values]


def fitted_parameters(fit: Fit) -> Table:
    frame = fit.to_frame()
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        Column("mean", _rounded(frame["mean"], 4)),
        Column("sd", _rounded(frame["sd"], 2)),
        Column("COV", fixed(frame["cov"], 3)),
    ]
    if (frame["unit"] != "-").any():
        columns.append(Column("unit", list(frame["unit"]), numeric=False))
    if fit.method != "classical" and fit.classical:
        columns.append(Column("classical", _rounded(frame["classical"], 4)))
    columns.append(Column("rests on", list(frame["rests_on"]), numeric=False))
    return Table(f"{fit.soil.name}: {fit.soil.description}", columns, fit.notes)


def intermediate_tables(fit: Fit) -> list[Table]:
    """Those of the classical determination."""
    tables = []
    for title, rows in fit.classical.tables.items() if fit.classical else ():
        columns = [
            Column(name, _rounded(cells, 4)) if cells.dtype.kind == "f" else Column(name, list(cells), numeric=False)
            for name, cells in pd.DataFrame(rows).items()
        ]
        tables.append(Table(title, columns))
    return tables


def validation_tables(validation: Validation, unit: str) -> list[Table]:
    tables = []
    for output, rows in validation.to_frame(unit).groupby("output"):
        scale, label = display_scale(output), quantity_label(output, unit)
        columns = [
            Column("test", list(rows["test"]), numeric=False),
            Column(f"sigma3 ({unit})", _rounded(rows["sigma3"], 4)),
            Column("RMSE", aligned(rows["rmse"] * scale)),
            *([Column(_SHARE_HEADING[output], fixed(100 * rows["rmse_share"], 1))] if is_stress(output) else []),
            Column("band +-", aligned(rows["half_width"] * scale)),
            Column("% in band", fixed(100 * rows["coverage"], 0)),
            Column("fitted", ["yes" if fitted else "no" for fitted in rows["fitted"]], numeric=False),
        ]
        notes = ("The band is the 90% predictive band. A test that was fitted flatters the soil.",)
        tables.append(Table(f"Against the readings up to the peak: {label}", columns, notes))
    return tables


def validation_summary(validation: Validation) -> str:
    frame = validation.to_frame()
    sentences = []
    for output, rows in frame.dropna(subset="rmse").groupby("output"):
        if is_stress(output):
            error = f"{100 * rows['rmse_share'].mean():.1f}% of {_SHARE_OF[output]}"
        elif unit_of(output) == "deg":
            error = f"{rows['rmse'].mean():.2f} degrees"
        else:
            error = f"{100 * rows['rmse'].mean():.2f} percentage points"
        sentences.append(
            f"The {output.replace('_', ' ')} is missed by {error} (RMSE, mean over the tests), and the 90% band holds "
            f"{rows['coverage'].mean():.0%} of its readings."
        )
    tests = frame.drop_duplicates("test")
    if fitted := tests["fitted"].sum():
        sentences.append(
            f"{'These tests' if fitted == len(tests) else 'Some'} were fitted, so expect larger errors on new tests."
        )
    return " ".join(sentences) or "The model gives no result for these tests."
