"""Which of a file's tables state the soil."""

from collections.abc import Sequence

from studies.common.errors import InputError
from studies.sheets.notes import Notes
from studies.soils.table.columns import classify
from studies.soils.table.matrices import Tie, take_ties, take_unheaded
from studies.soils.table.pages import Page
from studies.soils.table.pairs import take_pairs
from studies.soils.table.panels import Panel, find_panels
from studies.soils.table.words import letters

_NAMES_BY_CHANCE = 4
"""A sheet of readings may have up to this many headings, such as t and p, that are also names of parameters."""
_NO_TABLE = (
    "No table of parameters was found. Give each parameter a row, under the headings parameter, mean and sd; or give "
    "each specimen a row, under the parameters' symbols. `soiluq list MODEL --template FILE.csv` writes one to fill in."
)


def chosen_tables(pages: Sequence[Page], notes: Notes) -> tuple[list[Panel], list[Tie]]:
    """The table with the most parameters, and any tables that continue it; then the entries of every matrix."""
    ties, panels = [], []
    for page in pages:
        ties += take_ties(page) + take_pairs(page) + take_unheaded(page)
        turned = page.turn()
        ties += take_ties(turned)
        page.cells = turned.turn().cells
        panels += find_panels(page) + find_panels(turned)
    largest = max((len(panel.symbols) for panel in panels), default=0)
    sound = []
    for panel in panels:
        try:
            classify(panel)
        except InputError:
            if 2 * len(panel.symbols) > largest:
                raise
            continue
        panel.labels = {row: label for row, label in panel.labels.items() if panel.is_filled(row)}
        sound += [panel] if panel.labels else []
    if not sound:
        unfilled = any(_is_unfilled(page) for page in pages)
        raise InputError(
            "No parameter has a mean yet. Fill in the means, and the sds or COVs." if unfilled else _NO_TABLE
        )
    sizes = [len(panel.symbols) for panel in sound if panel.states_statistics or len(panel.symbols) > _NAMES_BY_CHANCE]
    largest = max(sizes, default=0)
    main = max(sound, key=lambda each: (2 * len(each.symbols) > largest and each.states_statistics, len(each.symbols)))
    chosen = [main]
    for panel in sound:
        crossing = panel.page.sheet == main.page.sheet and panel.page.turned != main.page.turned
        if panel is main or (crossing and panel.column == main.heading):
            continue  # headings such as m and s look like the names of a table that runs the other way
        shared = panel.symbols & {symbol for each in chosen for symbol in each.symbols}
        alike = panel.states_statistics == main.states_statistics and panel.page.turned == main.page.turned
        rival = 2 * len(shared) > len(main.symbols)
        if alike and not shared and panel.states_statistics and _same_form(panel, main):
            chosen.append(panel)
        elif alike and rival:
            raise InputError(
                f"It has two tables of the same parameters, from {main.where} and from {panel.where}. Keep one soil in "
                "a file, or hide the other sheet."
            )
        elif rival or (panel.states_statistics and len(panel.symbols) > 1):
            notes.warn(f"The table from {main.where} is read, and the table from {panel.where} is ignored.")
    return chosen, ties + [tie for panel in chosen for tie in panel.ties]


def _is_unfilled(page: Page) -> bool:
    """Whether it has names, and a column for their means with nothing in it."""
    means = {column for (_, column), text in page.texts.items() if letters(text) == "mean"}
    return bool(page.labels and means) and not any(place[1] in means and page.has_figure(place) for place in page.cells)


def _same_form(panel: Panel, main: Panel) -> bool:
    return panel.page is main.page or panel.roles.keys() == main.roles.keys()
