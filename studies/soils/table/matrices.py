"""Finding the correlations of a page: a matrix, full or triangular."""

import math
import re
from itertools import count, takewhile
from typing import Any, NamedTuple

from studies.soils.table.names import Label
from studies.soils.table.pages import Page, Place
from studies.soils.table.words import matrix_kind, role_of

_ROWS_OF_TITLE, _MOST_NAMES = 4, 50
_SYMMETRIC = re.compile(r"\W*symm?(?:etric(?:al)?)?\W*", re.IGNORECASE)


class Tie(NamedTuple):
    """One entry of a matrix. It is read as a number only once both parameters are known to scatter."""

    symbols: tuple[str, str]
    kind: str
    cell: Any
    page: Page
    place: Place
    scale: float = 1.0


def take_ties(page: Page) -> list[Tie]:
    """The entries of the page's matrices. Their cells are removed, so that they are not taken for statistics."""
    _complete_names(page)
    ties = []
    for corner in sorted(page.labels):
        if corner in page.labels and (corner[0], corner[1] - 1) not in page.labels:
            ties += _take_matrix(page, *corner)
    return ties


def take_unheaded(page: Page) -> list[Tie]:
    """A matrix to the right of the statistics, whose columns are numbered or have no heading."""
    ties: list[Tie] = []
    for top, column in sorted(page.labels):
        rows = _named_rows(page, top, column)
        for left in (each for each in page.columns[top] if each > column and len(rows) > 1):
            if (top, left) in page.labels:
                break  # what follows belongs to that name
            places = _unit_square(page, rows, left)
            kind = places and (stated_kind(page, top - 1, range(left, left + 1)) or "correlation")
            for row, each in places:
                symbols = page.labels[row, column].symbol, page.labels[top + each - left, column].symbol
                ties.append(Tie(symbols, str(kind), page.cells.pop((row, each)), page, (row, each)))
    return ties


def stated_kind(page: Page, heading: int, columns: range) -> str | None:
    """The kind of matrix, from the nearest text above these columns, or above any, or else from the sheet's name."""
    near = [
        (row, column) for row in range(heading, heading - _ROWS_OF_TITLE, -1) for column in page.columns.get(row, [])
    ]
    texts = [
        page.texts[place] for place in sorted(near, key=lambda place: place[1] not in columns) if place in page.texts
    ]
    kinds = [
        kind for text in (*texts, page.sheet or "") if not page.glossary.label(text) and (kind := matrix_kind(text))
    ]
    # A plain "correlation" over a column does not undo a title that says they are of ranks.
    return next((kind for kind in kinds if kind in ("spearman", "kendall")), kinds[0]) if kinds else None


def _complete_names(page: Page) -> None:
    """Marks every name along the sides of a matrix as a label, even if it is not a parameter of any model.

    A symbol such as r in the matrix's corner is not a label.
    """
    for row, column in [(row, column - 1) for row, column in page.texts]:
        mirrored = []
        for step in count(1):
            text = page.texts.get((row, column + step))
            if text is None or text != page.texts.get((row + step, column)):
                break
            mirrored.append(step)
        if sum((row, column + step) in page.labels for step in mirrored) > 1:
            page.labels.pop((row, column), None)
            for place in (each for step in mirrored for each in ((row, column + step), (row + step, column))):
                page.labels.setdefault(place, Label(page.texts[place]))


def _named_rows(page: Page, top: int, column: int) -> list[int]:
    return list(takewhile(lambda row: (row, column) in page.labels, range(top, top + _MOST_NAMES)))


def _unit_square(page: Page, rows: list[int], left: int) -> list[Place]:
    """The filled cells of a square with ones on its diagonal, if it can only be a matrix of correlations."""

    def entry(down: int, across: int) -> float:
        place = (rows[0] + down, left + across)
        return page.glance(page.cells.get(place), place)

    size = len(list(takewhile(lambda step: entry(step, step) == 1, range(len(rows)))))
    pairs = [(entry(a, b), entry(b, a)) for a in range(size) for b in range(a)]
    values = [[value for value in pair if not math.isnan(value)] for pair in pairs]
    if not any(values) or any(len(set(pair)) > 1 or abs(pair[0]) >= 1 for pair in values if pair):
        return []
    above = [(rows[0] - 1, left + step) for step in range(size)]
    if any(place in page.labels or role_of(page.texts.get(place, "")) for place in above):
        return []
    return [(row, left + step) for row in rows[:size] for step in range(size) if (row, left + step) in page.cells]


def _take_matrix(page: Page, heading: int, left: int) -> list[Tie]:
    """`left` is the first of a run of names in the row `heading`."""
    columns = list(takewhile(lambda column: (heading, column) in page.labels, count(left)))
    across = {column: page.labels[heading, column].symbol for column in columns}
    rows = _named_rows(page, heading + 1, left - 1)
    down = {row: page.labels[row, left - 1].symbol for row in rows}
    if not down:  # a matrix with names along one side only is known by its diagonal
        down = dict(enumerate(across.values(), heading + 1))
        if not all(page.glance(page.cells.get(place), place) == 1 for place in zip(down, across, strict=True)):
            return []
    places = [(row, column) for row in down for column in across if (row, column) in page.cells]
    places = [place for place in places if not _SYMMETRIC.fullmatch(page.texts.get(place, ""))]
    if len(across) < 2 or not any(map(page.has_figure, places)):
        return []
    shared = {each.lower() for each in down.values()} & {each.lower() for each in across.values()}
    square = shared and len(shared) >= max(len(down), len(across)) - 1 and len(down) > 1
    if not square and not (shared and all(abs(page.glance(page.cells[place], place)) <= 1 for place in places)):
        return []
    diagonal = {page.glance(page.cells[place], place) for place in places if down[place[0]] == across[place[1]]}
    variances = len(diagonal) > 1 and 1 not in diagonal and all(each >= 0 for each in diagonal)
    kind = stated_kind(page, heading, range(left - 1, columns[-1] + 1)) or (
        "covariance" if variances else "correlation"
    )
    scale = 0.01 if diagonal == {100} and kind != "covariance" else 1.0
    ties = [
        Tie((down[row], across[column]), kind, page.cells.pop((row, column)), page, (row, column), scale)
        for row, column in places
    ]
    # The matrix may list the parameters in another order than the statistics beside it, so its names must not label
    # them.
    beside = [(row, column) for row in rows for column in page.columns[row] if column != left - 1]
    others = [(page.labels[place].symbol.lower(), down[place[0]].lower()) for place in beside if place in page.labels]
    if len({other for other, own in others if other != own}) > 1:
        for row in rows:
            del page.labels[row, left - 1]
    return ties
