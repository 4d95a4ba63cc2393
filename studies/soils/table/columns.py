"""What each column of a table holds: a statistic, a correlation, or a specimen's determination."""

import re
from collections import defaultdict

from studies.common.errors import InputError
from studies.sheets.grid import BadCell
from studies.soils.entry import DISTRIBUTIONS
from studies.soils.table.matrices import Tie, stated_kind
from studies.soils.table.panels import Column, Panel
from studies.soils.table.words import SCATTER, Heading, distribution_spelled, heading_of

_SYMBOLS_OF_STATISTICS = {"n": "count", "mu": "mean", "m": "mean", "s": "sd", "delta": "cov", "nu": "cov"}
"""`nu` is here because V, the symbol of the COV, is first read as the v that is often typed for nu."""
_UNIT = re.compile(r"[(\[]?(?:[kMG]?Pa|[kM]N/m.{1,2}|kgf?/cm.{1,2}|psi|psf|bar|deg\w*|rad|°|%|-)[)\]]?", re.IGNORECASE)


def classify(panel: Panel) -> None:
    """Decides what each column of the panel holds, and records that in the panel."""
    page, rows = panel.page, list(panel.labels)
    if panel.heading is None:
        panel.heading = _row_of_titles(panel)
    found: dict[str, list[Column]] = defaultdict(list)
    named, above = [], [] if panel.heading is None else page.columns[panel.heading]
    for column in sorted({*above, *(column for row in rows for column in page.columns[row])} - {panel.column}):
        if column not in panel.span or (page.turned and column < panel.column):
            continue
        figures = any(page.has_figure((row, column)) for row in rows)
        texts = [page.texts[row, column] for row in rows if (row, column) in page.texts]
        if heading := _stacked_heading(panel, column):
            found[heading.role].append(Column(column, heading.unit))
        elif figures and (panel.heading, column) in page.labels:
            named.append(column)
        elif figures:
            panel.others.append(column)
        elif texts and all(map(_UNIT.fullmatch, texts)):
            found["unit"].append(Column(column))
        elif _name_distributions(texts):
            found["distribution"].append(Column(column))
        elif page.turned and len(texts) > 1 and (panel.others or found.keys() - {"unit"} or column > panel.column + 2):
            if any((row, column - 1) in page.cells for row in rows) and panel.others:
                panel.others.append(column)  # words among the determinations, which will be refused
                continue
            if any(each > column and page.has_figure((row, each)) for row in rows for each in page.columns[row]):
                panel.end = column  # the heading of another table
            break
    for column in named:
        _classify_named(panel, column, found)
    _settle_roles(panel, found)


def _settle_roles(panel: Panel, found: dict[str, list[Column]]) -> None:
    page = panel.page

    def cells(column: Column) -> list[object]:
        return [page.cells[row, column.place] for row in panel.labels if (row, column.place) in page.cells]

    def unsaved(role: str) -> bool:
        every = [cell for column in found.get(role, []) for cell in cells(column)]
        return bool(every) and all(isinstance(cell, BadCell) and not cell.error for cell in every)

    found.pop("other", None)
    # Statistics whose formulas were never calculated are not needed if the specimens' own values are there.
    if len(panel.others) > 2 and unsaved("mean"):
        found = {role: columns for role, columns in found.items() if not unsaved(role)}
    for role in filter(unsaved, SCATTER):
        if any(map(cells, (each for other in SCATTER if not unsaved(other) for each in found.get(other, [])))):
            del found[role]
    if not page.turned and found.keys() & {"mean", "value"}:
        panel.others = [column for column in panel.others if not _numbers_rows(panel, column)]
    for weaker, stronger in (("value", {"mean"}), ("error", SCATTER - {"error"})):
        if found.keys() & stronger:
            panel.others += [column.place for column in found.pop(weaker, [])]
    if "mode" in found and found.keys() & SCATTER and not found.keys() & {"mean", "value", "distribution"}:
        found["value"] = found.pop("mode")  # the most likely value of a normal
    for role, columns in found.items():
        filled = [each for each in columns if cells(each)] or columns
        if len(filled) > 1 and (role != "cov" or filled[0].unit == filled[1].unit):  # a COV may be there in percent too
            first, second = (page.where((panel.heading or 0, column.place)) for column in filled[:2])
            raise InputError(f"Both {first} and {second} give the {role}. Keep the figures of one soil in a file.")
        panel.roles[role] = filled[0]


def _numbers_rows(panel: Panel, column: int) -> bool:
    places = [(row, column) for row in panel.labels]
    numbers = [panel.page.glance(panel.page.cells.get(place), place) for place in places]
    return len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))


def _name_distributions(texts: list[str]) -> bool:
    """Whether the texts name distributions, whatever their heading. Names of one or two letters alone do not count."""
    kinds = {kind.replace("-", "") for kind in DISTRIBUTIONS}
    named = {text: distribution_spelled(text).replace("-", "") for text in texts}
    return set(named.values()) <= {*kinds, "fixed"} and any(len(text) > 2 and named[text] in kinds for text in named)


def _row_of_titles(panel: Panel) -> int | None:
    """Where no statistic is named: the row that names the specimens, if there is one."""
    page, top = panel.page, min(panel.labels)
    columns = [
        each for each in page.columns[top] if page.has_figure((top, each)) and (each > panel.column or not page.turned)
    ]
    rows = [row for row in page.columns if row not in panel.labels and (page.turned or top - 3 <= row < top)]
    full = [
        row for row in rows if columns and sum((row, column) in page.cells for column in columns) > len(columns) / 2
    ]
    return max(
        full, key=lambda row: (sum((row, column) in page.texts for column in columns), -abs(row - top)), default=None
    )


def _stacked_heading(panel: Panel, column: int) -> Heading | None:
    """A heading may have its second word or its unit in the next row."""
    if panel.heading is None:
        return None
    page, rows = panel.page, range(panel.heading - 1, panel.heading + 2)
    above, own, below = ("" if row in panel.labels else page.texts.get((row, column), "") for row in rows)
    if not own and re.fullmatch(r"\d\d%", panel.title(column)):
        return Heading("other")
    ways = [own] if page.turned else [f"{above} {own} {below}", f"{own} {below}", f"{above} {own}", own]
    return next(filter(None, (heading_of(way.strip()) for way in ways)), None)


def _classify_named(panel: Panel, column: int, found: dict[str, list[Column]]) -> None:
    """A column headed like a parameter holds correlations, unless its heading is the symbol of a statistic."""
    page, heading = panel.page, panel.heading or 0
    symbol = page.labels[heading, column].symbol
    cells = {row: page.cells[row, column] for row in panel.labels if (row, column) in page.cells}
    kind = stated_kind(page, heading, range(column, column + 1)) or "correlation"
    role = _SYMBOLS_OF_STATISTICS.get(symbol.lower())
    numbers = {row: page.glance(cell, (row, column)) for row, cell in cells.items()}
    if role == "count" and all(each % 1 == 0 for each in numbers.values()) and max(numbers.values()) > 1:
        return
    diagonal = [numbers[row] for row in cells if panel.labels[row].symbol == symbol]
    rivals = {"mean", "value"} if role == "mean" else {"cov"} if panel.title(column).startswith("V") else SCATTER
    if role and role != "count" and diagonal != [1] and kind != "covariance" and not found.keys() & rivals:
        found[role].append(Column(column, "%" if "%" in panel.title(column) else ""))
        return
    panel.ties += [
        Tie((panel.labels[row].symbol, symbol), kind, cell, page, (row, column)) for row, cell in cells.items()
    ]
