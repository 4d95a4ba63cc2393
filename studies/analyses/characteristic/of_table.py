"""Characteristic values from a table of results, by the formulas of Eurocode 7."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import uq
from studies.analyses.characteristic.meaning import FRACTILE, SIDES
from studies.analyses.characteristic.reading import Property, read_properties
from studies.common.errors import InputError, require_choice
from studies.common.units import from_kpa, stress_unit
from studies.sheets.notes import Notes, listed, quoted
from uq.display import Displayed, View
from uq.errors import announce

DISTRIBUTIONS = ("normal", "lognormal")
_MANY_ROWS, _LIKE_A_CURVE = 30, 0.95


@dataclass(frozen=True, eq=False, repr=False)
class TableValues(Displayed):
    """The result of `characteristic_values`: the type A and type B value of each property."""

    properties: tuple[Property, ...]
    rows: pd.DataFrame
    """As `to_frame` gives them in kPa."""
    settings: dict[str, Any]
    cautions: tuple[str, ...]

    def warnings(self, unit: str = "kPa") -> list[str]:
        """What was left out, and what makes a value doubtful."""
        return list(self.cautions)

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each property, distribution and type. A stress is in `unit` if its column stated a unit."""
        frame, stresses = self.rows.copy(), self.rows["unit"] == "kPa"
        frame.loc[stresses, ["mean", "value"]] = from_kpa(frame.loc[stresses, ["mean", "value"]], unit)
        frame.loc[stresses, "unit"] = stress_unit(unit)
        return frame

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        return self.settings | {"unit": unit}

    def _view(self) -> View:
        return View("Characteristic values", self.to_frame(), self.cautions)


def characteristic_values(
    results: Any,
    *,
    distribution: str | Sequence[str] = "normal",
    cov: float | Mapping[str, float] | None = None,
    side: str = "low",
    columns: str | Sequence[str] | None = None,
    decimal: str | None = None,
) -> TableValues:
    """Find Eurocode 7's cautious mean (type A) and 5% fractile (type B) of each property in a table of results.

    Args:
        results: The path of a CSV file or a workbook, or a DataFrame, with a column for each property and a row for
            each specimen. For one property, a list or a Series of numbers.
        distribution: `normal`, `lognormal`, or a list of both.
        cov: The coefficient of variation V, if it is known from experience: one for all properties, or a mapping from
            their names. By default it is estimated from the results.
        side: `low`, or `high` where a high value is the unfavourable one.
        columns: The headings to use, without their units. By default, every column of numbers except labels such as the
            depth or the specimen's number.
        decimal: `comma` or `point`, if the numbers leave the decimal mark in doubt.

    Returns:
        The characteristic values, with the statistics that they come from.
    """
    distributions = list(dict.fromkeys([distribution] if isinstance(distribution, str) else distribution))
    for shape in distributions or [""]:
        require_choice("distribution", shape, DISTRIBUTIONS)
    require_choice("side", side, SIDES)
    notes, columns = Notes(), [columns] if isinstance(columns, str) else columns
    properties = read_properties(results, columns, decimal, notes)
    rows = []
    for each, known in zip(properties, _known_covs(properties, cov), strict=True):
        own = [_row(each, shape, kind, known, side) for shape in distributions for kind in "AB"]
        notes.warnings += [f"{each.name}: {message}" for message in _cautions(each.values, known, own)]
        rows += own
    frame = pd.DataFrame(rows)
    if frame["value"].isna().all():
        raise InputError("\n".join(["No characteristic value can be given.", *notes.warnings]))
    is_file = isinstance(results, str | os.PathLike)
    settings: dict[str, Any] = (
        {"file": os.fspath(results)} if is_file else {"results": {p.name: p.values.tolist() for p in properties}}
    )
    settings |= {"distribution": distributions, "side": side}
    chosen = {"cov": dict(cov) if isinstance(cov, Mapping) else cov, "columns": columns, "decimal": decimal}
    announce(notes.warnings)
    settings |= {name: value for name, value in chosen.items() if value is not None}
    return TableValues(tuple(properties), frame, settings, tuple(notes.warnings))


def _known_covs(properties: Sequence[Property], cov: float | Mapping[str, float] | None) -> list[float | None]:
    names = [each.name for each in properties]
    given = cov if isinstance(cov, Mapping) else {} if cov is None else dict.fromkeys(names, cov)
    for name, value in given.items():
        if name not in names:
            raise InputError(
                f"The coefficient of variation V is given for {quoted(name)}, which is no property here. Name one of "
                f"{listed(names)}."
            )
        if not 0 < value < math.inf:
            raise InputError(
                f"The coefficient of variation V is given as {value:g}. Give a fraction above 0, such as 0.3 for 30%."
            )
    return [given.get(name) for name in names]


def _own_cov(values: np.ndarray) -> float:
    return float(values.std(ddof=1) / abs(values.mean())) if len(values) > 1 and values.mean() else math.nan


def _row(of: Property, distribution: str, kind: str, cov: float | None, side: str) -> dict[str, Any]:
    values, lognormal = of.values, distribution == "lognormal"
    row = {"property": of.name, "unit": of.unit, "type": kind, "distribution": distribution, "side": side}
    figures = {"n": len(values), "left_out": of.left_out, "mean": values.mean() if len(values) else math.nan}
    scatter = {"cov": cov or _own_cov(values), "cov_from": "given" if cov else "data"}
    found = {"sd_of_logs": math.nan, "kn": math.nan, "value": math.nan, "notes": _obstacle(values, lognormal, cov)}
    if not found["notes"]:
        bound = uq.prediction_bound(
            values, of_mean=kind == "A", lognormal=lognormal, cov=cov, high=side == "high", chance=FRACTILE
        )
        found |= {"kn": bound.factor, "value": bound.value} | ({"sd_of_logs": bound.sd} if lognormal else {})
        found["notes"] = "below zero" if bound.value < 0 <= values.min() else ""
    return row | figures | scatter | found


_OBSTACLES = {
    "no results": "The column holds no number, so it has no characteristic value.",
    "one result": "One result shows no scatter, so it has no characteristic value. Add results, or "
    "give a coefficient of variation V that is known from experience of this soil, "
    "such as --cov 0.3.",
    "not all above zero": "A lognormal property is always above zero, and not all of these results are, so it has "
    "no lognormal value. Use the normal distribution.",
    "mean of zero": "The mean is zero, so a coefficient of variation V (sd / mean) says nothing of the "
    "scatter. Leave out --cov.",
}


def _obstacle(values: np.ndarray, lognormal: bool, cov: float | None) -> str:
    """The key of what stands in the way of a value, if anything does."""
    if len(values) < (1 if cov else 2):
        return "one result" if len(values) else "no results"
    if lognormal and values.min() <= 0:
        return "not all above zero"
    return "mean of zero" if cov and not values.mean() else ""


def _cautions(values: np.ndarray, cov: float | None, rows: Sequence[dict[str, Any]]) -> list[str]:
    count = len(values)
    messages = [_OBSTACLES[note] for note in dict.fromkeys(row["notes"] for row in rows) if note in _OBSTACLES]
    if kinds := [row["type"] for row in rows if row["notes"] == "below zero"]:
        remedy = "Use --distribution lognormal, which stays above zero" if values.min() > 0 else "Take it as zero"
        messages.append(
            f"Type {' and type '.join(kinds)} came out below zero, although no result is. The normal distribution "
            f"does not suit so wide a scatter, or so few results. {remedy}, or add results."
        )
    if count == 2 and not cov:
        messages.append(
            "Two results say very little of the scatter, so the factor kn is large and the values may change greatly "
            "with a third. Add results, or give a coefficient of variation V that is known from experience of this "
            "soil, such as --cov 0.3."
        )
    if count == 1 and cov:
        messages.append("The values come from one result, so they depend wholly on the V that was given.")
    if count < 2:
        return messages
    if not np.ptp(values):
        return messages + ["All the results are equal, so the values hold no margin for scatter."] * (not cov)
    own = _own_cov(values)
    if cov and chdtrc(count - 1, (count - 1) * (own / cov) ** 2) < FRACTILE:
        messages.append(
            f"The results scatter with a V of {own:.2g}, which is too much for the {cov:g} that was given. The values "
            "are then not cautious enough, so check --cov, or leave it out."
        )
    if count > 4 and abs(values[-1] - values[:-1].mean()) < 1e-3 * values.std():
        messages.append("The last result equals the mean of the others. If it is their mean, remove it.")
    if count >= _MANY_ROWS and np.mean(np.diff(values) ** 2) < 2 * (1 - _LIKE_A_CURVE) * values.var():
        messages.append(
            "Each result is close to the one before. Unless they were sorted, they may be readings along one test or "
            "one sounding. The formulas need independent specimens, and are not cautious enough for such readings."
        )
    return messages
