"""Finding the tables of a page: parameters down a column, and what each other column holds of them."""

import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from studies.soils.table.matrices import Tie
from studies.soils.table.names import Label
from studies.soils.table.pages import Page
from studies.soils.table.words import SCATTER, role_of

_CENTRE = {"mean", "value", "lower", "min"}


class Column(NamedTuple):
    place: int
    unit: str = ""
    """The unit in the column's heading."""


@dataclass
class Panel:
    """One table on a page: a column of parameter names, and the columns of figures beside it."""

    page: Page
    column: int
    """The column that holds the parameters' names."""
    labels: dict[int, Label]
    """The parameter named in each row."""
    heading: int | None
    roles: dict[str, Column] = field(default_factory=dict)
    """The column of each statistic."""
    others: list[int] = field(default_factory=list)
    """Columns of numbers that are not statistics: single specimens' values, or something that is not used."""
    ties: list[Tie] = field(default_factory=list)
    end: int | None = None
    """The first column whose numbers do not belong to this table, if there is one."""
    span: range = range(sys.maxsize)
    """The columns that belong to this panel, where a table is printed in two halves side by side."""
    noted_unit: str = ""
    """The unit of stress, if a title or a note gives one."""

    @property
    def symbols(self) -> set[str]:
        return {label.symbol for label in self.labels.values()}

    @property
    def states_statistics(self) -> bool:
        return bool(self.roles.keys() & {"mean", "value"} or ({"lower", "min"} & self.roles.keys() and not self.others))

    @property
    def where(self) -> str:
        return self.page.where((min(self.labels), self.column))

    def title(self, column: int) -> str:
        return "" if self.heading is None else str(self.page.cells.get((self.heading, column), ""))

    def heading_of_role(self, role: str) -> str:
        return self.title(self.roles[role].place)

    def is_filled(self, row: int) -> bool:
        columns = [column for role, (column, _) in self.roles.items() if role not in ("unit", "distribution")]
        return any((row, column) in self.page.cells for column in (*columns, *self.others))

    def unknown_names(self) -> list[str]:
        """The names of rows that have numbers as the parameters' rows do, but that name no known parameter."""
        page, top = self.page, min(self.labels) if self.heading is None or self.page.turned else self.heading
        bottom = max(self.labels)
        while (bottom + 1, self.column) in page.texts:
            bottom += 1
        columns = [column for role, (column, _) in self.roles.items() if role in _CENTRE] or self.others
        return [
            page.texts[row, self.column]
            for row in range(0 if page.turned else top, bottom + 1)
            if (row, self.column) in page.texts and (row, self.column) not in page.labels and row != self.heading
            if any(page.has_figure((row, column)) for column in columns)
        ]


def find_panels(page: Page) -> list[Panel]:
    """Of several columns of names under one heading, such as symbols and meanings, the fullest is taken."""
    headings = _heading_rows(page)
    runs: dict[tuple[int | None, int], dict[int, Label]] = defaultdict(dict)
    for (row, column), label in sorted(page.labels.items()):
        heading = _heading_row(page, headings, row, column)
        # A name with no number beside it may belong to a legend. It is kept if it is new, since its figures may be
        # mistyped and the user must then be told.
        is_new = heading is not None and label not in runs[heading, column].values()
        if row not in headings and (is_new or _has_figures(page, row)):
            runs[heading, column][row] = label
    runs = {key: labels for key, labels in runs.items() if any(_has_figures(page, row) for row in labels)}
    panels: dict[tuple[int | None, int | None], Panel] = {}
    for (heading, column), labels in sorted(runs.items(), key=lambda run: -len(set(run[1].values()))):
        # On a turned page, tables that stand one under another share their first column.
        panel = Panel(page, column, labels, heading)
        fullest = panels.setdefault((heading, column if page.turned or heading is None else None), panel)
        left, right = sorted((fullest, panel), key=lambda each: each.column)
        if not left.symbols & right.symbols and _each_has_means(left, right):
            left.span, right.span = range(left.span.start, right.column), range(right.column, right.span.stop)
            panels[heading, column] = panel
    return list(panels.values())


def _each_has_means(left: Panel, right: Panel) -> bool:
    columns = left.page.columns.get(left.heading or 0, [])
    means = [column for column in columns if role_of(left.title(column)) in ("mean", "value")]
    return len(means) == 2 and left.column < means[0] < right.column < means[1]


def _heading_rows(page: Page) -> list[int]:
    """A remark such as "estimate", in a parameter's own row, does not make that a heading."""
    counts = Counter(row for (row, _), text in page.texts.items() if role_of(text) in _CENTRE | SCATTER)
    named = {row for row, _ in page.labels}
    return sorted(row for row, count in counts.items() if count > 1 or not (row in named and _has_figures(page, row)))


def _has_figures(page: Page, row: int) -> bool:
    return any(page.has_figure((row, column)) for column in page.columns[row])


def _heading_row(page: Page, headings: list[int], row: int, column: int) -> int | None:
    if page.turned:  # the names of the statistics may stand in any column, but below those of the parameters
        found = [
            each
            for each in headings
            if any(role_of(page.texts.get((each, c), "")) for c in page.columns[each] if c > column)
        ]
        return found[0] if found else None
    return max((each for each in headings if each < row), default=None)
