"""Statistics from a table that gives each specimen's own value (its determination) of each parameter."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.core.parameter import Parameter
from studies.common.errors import InputError
from studies.sheets.notes import Notes, listed, quoted
from studies.soils.table.amounts import amount
from studies.soils.table.cells import halves
from studies.soils.table.panels import Panel

_SPECIMEN_LABEL = re.compile(r"\d|^\W*(?:\w+\W+)?(?:[A-Za-z]|[IVX]+)\W*$")
_NO_SPECIMEN = re.compile(r"%|fractile|[a-z]+ntile|characteristic|design|adopted|selected|recommended", re.IGNORECASE)
_SOILS = re.compile(
    r"\W*(?:soil|layer|stratum|strata|formation|material|schicht|지층)(?: (?:type|name))?\W*", re.IGNORECASE
)
_A_SOIL = re.compile(r"\b(?:soil|layer|site|clay|silt|sand|gravel|peat|fill)\b", re.IGNORECASE)
_MOST_MISTAKEN = 3
"""Up to this many columns with unknown headings may be a mean, an sd and a COV, and not specimens."""
_MOST_STATISTICS = 10


def determinations(panel: Panel, rows: Mapping[str, int], about: Mapping[str, Parameter]) -> pd.DataFrame:
    """A row for each specimen, with NaN where it gave no value."""
    cells = panel.page.cells
    values = {
        name: [amount(panel, row, column, about[name]) if (row, column) in cells else np.nan for column in panel.others]
        for name, row in rows.items()
    }
    table = pd.DataFrame(values, panel.others).dropna(how="all")
    for count, column in enumerate(table.index[2:], 2):
        after_gap, sums_up = column != table.index[count - 1] + 1, _sums_up(panel, table, count)
        if after_gap and sums_up:
            return table.iloc[:count]
        stray = after_gap and 2 * table.iloc[count].count() < table.iloc[:count].count(axis=1).min()
        first, own = (_NO_SPECIMEN.search(panel.title(each)) for each in (table.index[0], column))
        if stray or (own and not first) or (sums_up and _stands_apart(panel, table, count)):
            panel.end = column
            return table.iloc[:count]
    return table


def _sums_up(panel: Panel, table: pd.DataFrame, count: int) -> bool:
    """Whether that row is the mean of those above it, with no label or one that is not known."""
    if count < len(table) - _MOST_STATISTICS or _SPECIMEN_LABEL.search(panel.title(table.index[count])):
        return False
    row = table.iloc[count].dropna()
    return np.allclose(table.iloc[:count].mean()[row.index], row, rtol=5e-3)


def _stands_apart(panel: Panel, table: pd.DataFrame, count: int) -> bool:
    """Whether a row that equals the mean is a summary row, and not a specimen that lies at the mean by chance.

    Such a specimen would be labelled like the others, and no row of sds would follow it.
    """
    above = table.iloc[:count]
    if count + 1 < len(table) and np.allclose(above.std(), table.iloc[count + 1], rtol=0.3, equal_nan=True):
        return True
    labelled = all(_SPECIMEN_LABEL.search(panel.title(column)) for column in above.index)
    return labelled or (count > 3 and count + 1 == len(table) and (above.nunique() > 1).sum() > 2)


def require_specimens(panel: Panel, table: pd.DataFrame, notes: Notes) -> None:
    """Refuses what may be statistics under headings that are not known, or the figures of several soils."""
    page, titles = panel.page, [panel.title(column) for column in table.index]
    for place in ((row, column) for row in panel.labels for column in table.index):
        if len(halves(page.cells.get(place))) > 1:
            raise InputError(
                f"{page.where(place)}: {quoted(page.cells[place])} has a scatter of its own, so this looks like a "
                "table of several soils and not of single specimens. Keep one soil in a file."
            )
    grouping = [row for (row, column), text in page.texts.items() if column == panel.column and _SOILS.fullmatch(text)]
    soils = [str(page.cells.get((row, column), "")) for row in grouping[:1] for column in table.index]
    soils = list(dict.fromkeys(filter(None, soils or [title for title in titles if _A_SOIL.search(title)])))
    if len(soils) > 1:
        notes.warn(
            f"The figures of {listed([quoted(soil) for soil in soils])} are pooled, as specimens of one soil. If they "
            "are of several soils, give each a file of its own."
        )
    if all(_SPECIMEN_LABEL.search(title) if title else page.turned for title in titles):
        return
    named = (
        f"The headings {listed([quoted(title) for title in titles])} name no" if any(titles) else "No heading names a"
    )
    if len(titles) <= _MOST_MISTAKEN:
        raise InputError(
            f"{panel.where}: {named} mean. If the figures are the statistics of one soil, give them the headings "
            "mean, and sd or COV. If they are the values from separate specimens, number the specimens in the "
            "headings."
        )
    if len(soils) < 2:
        notes.warn(f"{named} mean, so the figures are read as the values determined on {len(titles)} specimens.")


def statistics(table: pd.DataFrame, notes: Notes) -> dict[str, dict[str, float]]:
    """Each parameter's mean and sample standard deviation (with n - 1)."""
    counts = table.count()
    if len(table) > 1 and (short := [f"{name} ({count})" for name, count in counts.items() if 0 < count < len(table)]):
        notes.warn(
            f"Some parameters have a value for only some of the {len(table)} specimens: {listed(short)}. Each "
            "statistic uses the specimens that have a value, and a parameter with only one value is fixed."
        )
    return {
        name: {"mean": values.iloc[0]} if values.nunique() == 1 else {"mean": values.mean(), "sd": values.std()}
        for name in table
        if len(values := table[name].dropna())
    }


def correlations(table: pd.DataFrame, notes: Notes) -> dict[tuple[str, str], float]:
    varying = table.loc[:, table.nunique() > 1]
    if len(varying) <= varying.shape[1] > 1:
        notes.warn(
            f"{len(varying)} specimens cannot determine the correlations of {varying.shape[1]} parameters: some "
            "combinations of them will show no scatter at all. Run again with --correlation independent to see how "
            "much that matters."
        )
    matrix = varying.corr().fillna(0.0)
    return {(a, b): float(matrix.at[a, b]) for a in matrix for b in matrix if a != b}


def summarised_by(table: pd.DataFrame, stated: Mapping[str, Mapping[str, float]]) -> bool:
    """Whether the stated means and sds are those of these determinations, to within rounding."""
    if len(table) < 3:
        return False
    for name, figures in stated.items():
        mean, sds = table[name].mean(), [table[name].std(ddof=lost) for lost in (0, 1)]
        if abs(figures.get("mean", mean) - mean) > 0.02 * abs(mean) + 0.1 * sds[1]:
            return False
        if "sd" in figures and not 0.8 * sds[0] - 1e-12 <= figures["sd"] <= 1.2 * sds[1] + 1e-12:
            return False
    return True
