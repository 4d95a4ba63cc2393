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
    return Table(f"COV of {quantity} under each treatment of the correlations", columns)
