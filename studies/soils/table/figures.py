"""The figures that a table states of each parameter, in the model's units."""

import math
import re
from typing import Any

from models.core.parameter import Parameter
from studies.common.errors import InputError, at_place
from studies.sheets.notes import Notes, quoted
from studies.soils.entry import cov_caution, distribution_named
from studies.soils.table.amounts import amount, is_fraction, stated_unit, unit_factor
from studies.soils.table.cells import halves
from studies.soils.table.panels import Panel
from studies.soils.table.words import SCATTER, distribution_spelled, heading_of

_IN_ITS_UNIT = ("mean", "value", "lower", "upper", "min", "max", "mode", "scale")
_UNBOUNDED = re.compile(r"[-+\u2212]?(?:inf(?:inity)?|\u221e)", re.IGNORECASE)
_BOUNDED = ("truncated-normal", "uniform", "beta", "triangular")


class StatedFigures:
    """Reads the rows of a panel that has a column for each statistic."""

    def __init__(self, panel: Panel, notes: Notes) -> None:
        self._panel, self._notes = panel, notes
        self._cov_in_percent = self._settle_cov()

    def of(self, row: int, name: str, about: Parameter) -> tuple[str | None, dict[str, float]]:
        """The kind of distribution, if one is named, and the figures that a soil file would give it."""
        panel, page = self._panel, self._panel.page
        cells = {role: page.cells.get((row, column.place)) for role, column in panel.roles.items()}
        cells = {role: cell for role, cell in cells.items() if not _says_none(role, cell)}
        figures = {
            role.replace("value", "mean"): amount(panel, row, column, about)
            for role, (column, _) in panel.roles.items()
            if role in cells and role in _IN_ITS_UNIT
        }
        figures |= {role: page.number((row, panel.roles[role].place))[0] for role in ("shape", "rate") if role in cells}
        kind = self._kind(row, cells.get("distribution"))
        self._add_scatter(row, name, about, cells, figures, kind)
        if (
            {"min", "max"} < figures.keys() <= {"mean", "min", "max"}
            and kind is None
            and figures["min"] < figures["max"]
        ):
            self._notes.warn(
                f"{name} is fixed, since min and max alone give no scatter. Add an sd, or name a bounded distribution "
                "such as uniform."
            )
        for observed, bound in (("min", "lower"), ("max", "upper")):
            # For an unbounded distribution, min and max are only the least and the greatest value observed.
            if (value := figures.pop(observed, None)) is not None and kind in _BOUNDED:
                figures.setdefault(bound, value)
        if kind == "lognormal" and figures.get("lower") == 0:
            del figures["lower"]
        if "mode" in figures and "mean" in figures and kind != "triangular":
            del figures["mode"]
        return kind, figures

    def _kind(self, row: int, cell: Any) -> str | None:
        if cell is None:
            return None
        with at_place(self._panel.page.where((row, self._panel.roles["distribution"].place))):
            spelled = distribution_spelled(str(cell))
            return spelled if spelled == "fixed" else distribution_named(spelled or str(cell))

    def _add_scatter(
        self, row: int, name: str, about: Parameter, cells: dict[str, Any], figures: dict[str, float], kind: str | None
    ) -> None:
        panel, page = self._panel, self._panel.page
        self._add_sd(row, name, about, cells, figures)
        if "variance" in cells and "sd" not in figures:
            variance = page.number((row, panel.roles["variance"].place))[0]
            figures["sd"] = math.copysign(abs(variance) ** 0.5, variance) * unit_factor(panel, row, about)
        if "cov" not in cells:
            return
        typed, sign = page.number((row, panel.roles["cov"].place))
        cov = abs(typed) if figures.get("mean", 0) < 0 else typed  # sd / mean is negative with the mean
        if "sd" not in figures:
            figures["cov"] = cov / 100 if sign or self._cov_in_percent else cov
            if not (sign or self._cov_in_percent) and (caution := cov_caution(kind or "normal", cov)):
                self._notes.warn(f"{name}: {caution}")
        elif mean := abs(figures.get("mean", 0)):
            implied = figures["sd"] / mean
            if not any(math.isclose(implied, each, rel_tol=0.1, abs_tol=0.006) for each in (cov, cov / 100)):
                self._notes.warn(f"{name}: its sd gives a COV of {implied:.1%}, not the one stated. The sd is used.")

    def _add_sd(self, row: int, name: str, about: Parameter, cells: dict[str, Any], figures: dict[str, float]) -> None:
        """Adds the sd, from its own column or from the second half of a cell such as "348 ± 16"."""
        panel, centre = self._panel, "mean" if "mean" in cells else "value"
        mean, *second = halves(cells.get(centre))
        source = centre if second else next((role for role in ("sd", "error") if role in cells), None)
        if source is None:
            return
        place, unit = (row, panel.roles[source].place), panel.roles[source].unit
        role, unit = self._second_figure(centre, cells[centre]) if second else (source, unit)
        value, sign = panel.page.parsed(second[0] if second else cells[source], place)
        in_percent, mean_in_percent = (
            "%" in (sign, unit),
            str(mean).endswith("%") or stated_unit(panel, row, about) == "%",
        )
        if role == "error":
            self._notes.warn(
                f"{quoted(panel.heading_of_role(source))} is taken as the sd. A standard error is the uncertainty of "
                "the mean, and less than the scatter between specimens."
            )
        if role != "cov" and (mean_in_percent or not in_percent):
            figures["sd"] = amount(panel, row, place[1], about, half=len(second))
            return
        if role != "cov" and is_fraction(about):
            raise InputError(
                f"{panel.page.where(place)}: the sd of {name} is in percent, and its mean is not. Write both in the "
                "same way or, if the percentage is relative to the mean, put it under the heading COV."
            )
        figures["cov"] = value / 100 if in_percent else value
        if role != "cov":
            self._notes.warn(
                "An sd in percent is read as a share of its mean, which is a COV. Change its heading to COV to "
                "confirm that."
            )
        elif not in_percent and (caution := cov_caution("normal", value)):
            self._notes.warn(f"{name}: {caution}")

    def _second_figure(self, centre: str, cell: str) -> tuple[str, str]:
        """Which statistic follows the mean in its cell, and the unit that the heading gives it."""
        panel = self._panel
        title, where = panel.heading_of_role(centre), panel.page.where((panel.heading or 0, panel.roles[centre].place))
        words = heading.second if (heading := heading_of(title)) else ""
        if not words and ("±" in cell or "(" not in cell):
            return "sd", ""
        named = heading_of("sd" if words == "s" else words)
        if named is None or named.role not in SCATTER - {"variance"}:
            raise InputError(
                f"{where}: the heading does not say that the second figure of {quoted(cell)} is an sd or a COV. Give "
                'one of those, under "mean ± sd", "mean (sd)" or "mean (COV)".'
            )
        return named.role, named.unit

    def _settle_cov(self) -> bool:
        """Whether the COVs that have no percent sign are in percent."""
        panel, page = self._panel, self._panel.page
        if "cov" not in panel.roles:
            return False
        column, unit = panel.roles["cov"]
        sd = panel.roles.get("sd", (-1, ""))[0]
        cells = [
            page.number((row, column))
            for row in panel.labels
            if page.has_figure((row, column)) and (row, sd) not in page.cells
        ]
        bare = [abs(value) for value, sign in cells if value and not sign]
        if unit == "%":
            if bare and max(bare) < 1:
                self._notes.warn(
                    "Every COV is under 1%, because the heading says that they are in percent. If they are fractions, "
                    "remove the % from the heading."
                )
            return True
        if mostly_large := sum(value > 1 for value in bare) > len(bare) / 2:
            self._notes.warn(
                'The COVs are read as percent, since most are above 1. Change their heading to "COV (%)" to confirm '
                "that."
            )
        return mostly_large


def _says_none(role: str, cell: Any) -> bool:
    """An empty cell, an infinite bound, or "fixed" in place of an sd."""
    text = str(cell)
    return (
        cell is None or bool(_UNBOUNDED.fullmatch(text)) or (role in SCATTER and distribution_spelled(text) == "fixed")
    )
