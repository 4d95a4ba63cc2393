"""The table of which soil is the steadiest."""

from studies.analyses.compare.study import Comparison
from studies.analyses.predict.cautions import METHOD_NAMES
from studies.report.table import Column, Table, fixed


def scoreboard_table(comparison: Comparison) -> Table:
    standings = comparison.standings
    columns = [
        Column("correlations", [each.correlation for each in standings], numeric=False),
        Column("method", [METHOD_NAMES[each.method] for each in standings], numeric=False),
    ]
    for name in (soil.name for soil in comparison.soils):
        ranges = [" to ".join(fixed(each.cov_range[name], 3)) for each in standings]
        columns.append(Column("steadiest", [f"{each.wins[name]} of {each.points}" for each in standings], name))
        columns.append(Column("COV", ranges, name))
    quantity = comparison.test.main_output.replace("_", " ")
    note = (
        "Steadiest counts the points (each a cell pressure and a load) at which that soil has clearly the lowest COV."
    )
    return Table(f"COV of {quantity} under each treatment of the correlations", columns, (note,))


def summary_table(comparison: Comparison) -> Table:
    """A row for each method and soil, with the correlations treated as the user asked."""
    own = [each for each in comparison.standings if each.correlation == comparison.standings[0].correlation]
    rows = [(each, name) for each in own for name in each.wins]
    columns = [
        Column("method", [METHOD_NAMES[each.method] for each, _ in rows], numeric=False),
        Column("soil", [name for _, name in rows], numeric=False),
        Column("COV", [" to ".join(fixed(each.cov_range[name], 3)) for each, name in rows]),
        Column("lowest COV at", [f"{each.wins[name]} of {each.points} points" for each, name in rows]),
    ]
    quantity = comparison.test.main_output.replace("_", " ")
    return Table(f"Coefficient of variation (COV = sd / mean) of {quantity}", columns)
