"""The tables of a validation. Strains are in percent."""

from models.core.quantities import is_stress, unit_of
from studies.analyses.validate.study import Validation
from studies.report.labels import display_scale, quantity_label
from studies.report.table import Column, Table, aligned, fixed, rounded

_SHARE_OF = {"deviator": "the peak", "pore_pressure": "p' at the start", "lateral_stress": "the largest load"}
_SHARE_HEADING = {"deviator": "% of peak", "pore_pressure": "% of p'0", "lateral_stress": "% of load"}


def validation_tables(validation: Validation, unit: str) -> list[Table]:
    tables = []
    for output, rows in validation.to_frame(unit).groupby("output"):
        scale, label = display_scale(output), quantity_label(output, unit)
        columns = [
            Column("test", list(rows["test"]), numeric=False),
            Column(f"sigma3 ({unit})", rounded(rows["sigma3"], 4)),
            Column("RMSE", aligned(rows["rmse"] * scale)),
            *([Column(_SHARE_HEADING[output], fixed(100 * rows["rmse_share"], 1))] if is_stress(output) else []),
            Column("band +-", aligned(rows["half_width"] * scale)),
            Column("% in band", fixed(100 * rows["coverage"], 0)),
            Column("fitted", ["yes" if fitted else "no" for fitted in rows["fitted"]], numeric=False),
        ]
        notes = (
            "RMSE is the root mean square error. The band should hold 90% of a new specimen's readings, and \"band "
            '+-" is half its width. A test that was in the fit makes the soil look better than it would on a new '
            "test.",
        )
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
            f"{'These tests' if fitted == len(tests) else 'Some of these tests'} were fitted, so expect larger errors "
            "on new tests."
        )
    return " ".join(sentences) or "The model gives no result for these tests."
