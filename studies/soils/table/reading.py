"""From a CSV file or a workbook to what a soil file would hold."""

import math
import re
from typing import NamedTuple

import pandas as pd

import models
import uq
from models.core.errors import suggestion
from studies.common.errors import InputError, at_place
from studies.sheets.notes import Notes, listed, quoted
from studies.soils.entry import marginal_of
from studies.soils.file import SoilFile, agreed_model
from studies.soils.table.amounts import stated_unit, unit_factor
from studies.soils.table.choice import chosen_tables
from studies.soils.table.dependence import dependence
from studies.soils.table.determinations import (
    correlations,
    determinations,
    require_specimens,
    statistics,
    summarised_by,
)
from studies.soils.table.figures import StatedFigures
from studies.soils.table.names import Glossary, Model, fitting_model, parameters_named
from studies.soils.table.pages import read_pages
from studies.soils.table.panels import Column, Panel
from studies.soils.table.remarks import (
    look_like_readings,
    mention_lost_correlations,
    noted_unit,
    noted_values,
    stated_model,
)
from uq.distributions.correlation import checked_correlation

_BOUNDS_AGREEMENT, _ROUNDED_VARIANCE = 0.02, 0.05
_AGS_OR_XML = re.compile(rb'[^"<\w]*(?:"?GROUP"?,|"\*\*|<\?xml)')
_NO_SOIL = "looks like a laboratory file, and not a soil. `soiluq fit MODEL FILE --out SOIL.toml` makes a soil from it."


class _Entry(NamedTuple):
    kind: str | None
    figures: dict[str, float]
    where: str
    factor: float
    """The factor from the parameter's unit in the table to its unit in the model."""


def parse_soil_table(content: bytes, asked: Model | None) -> SoilFile:
    """The parameters come in the model's order, so that the table's order changes no seeded draw."""
    notes = Notes()
    if _AGS_OR_XML.match(content):
        raise InputError(f"It {_NO_SOIL}")
    pages = read_pages(content, Glossary([*models.registered_models().values(), *filter(None, [asked])]), notes)
    asked = agreed_model(stated_model(pages), asked)
    try:
        panels, ties = chosen_tables(pages, notes)
        symbols = [label.symbol for panel in panels for label in panel.labels.values()]
        unknown = [text for panel in panels for text in panel.unknown_names()]
        noted = noted_values([panel.page for panel in panels], [symbol.lower() for symbol in symbols])
        model = fitting_model([*symbols, *noted], unknown, asked)
    except InputError as error:
        if look_like_readings(pages):
            raise InputError(f"It {_NO_SOIL} If it is meant as a soil: {error}") from None
        raise
    names = parameters_named([*symbols, *noted], model)
    if not panels[0].states_statistics:  # a table of specimens may well give their depths and numbers too
        unknown = [text for text in unknown if len(text) > 2 and suggestion(text, model.parameters())]
    if unused := [symbol for symbol in symbols if symbol not in names] + unknown:
        notes.warn(
            f"{model.name} has no parameter {listed([quoted(each) for each in unused])}, so the values given under "
            "any such name are not used."
        )

    entries: dict[str, _Entry] = {}
    specimens = [_read_panel(panel, model, names, entries, notes) for panel in panels]
    for symbol, (value, where) in noted.items():
        if symbol in names and names[symbol] not in entries:
            entries[names[symbol]] = _Entry(None, {"mean": value}, where, 1.0)
            notes.warn(f"{names[symbol]} is fixed at {value:g}, as the note at {where} says.")
    entries = {name: entries[name] for name in model.parameters() if name in entries}
    scattered = [name for name, entry in entries.items() if _scatters(entry)]
    kind, pairs, sds = dependence(ties, scattered, {name: entry.factor for name, entry in entries.items()}, notes)
    if all(tie.kind == "other" for tie in ties):
        pairs = {pair: value for table in specimens for pair, value in correlations(table, notes).items()}
        if not pairs:
            mention_lost_correlations(pages, notes)
    parameters = {}
    for name, entry in entries.items():
        with at_place(f"{entry.where}, {name}"):
            parameters[name] = _parameter(name, entry, sds.get(name), notes)
    matrix = checked_correlation(pairs, list(entries), list(entries))
    warnings = tuple(dict.fromkeys(notes.warnings))
    return SoilFile("", "", model, parameters, matrix, (), False, None, kind == "spearman", warnings)


def _read_panel(
    panel: Panel, model: Model, names: dict[str, str], entries: dict[str, _Entry], notes: Notes
) -> pd.DataFrame:
    """Adds its parameters to `entries`, and returns the determinations that it has, if any."""
    page, about = panel.page, model.parameters()
    rows: dict[str, int] = {}
    for row, label in panel.labels.items():
        if (name := names.get(label.symbol)) and (rows.setdefault(name, row) != row or name in entries):
            raise InputError(f"{page.where((row, panel.column))}: {name} is given twice. Keep one soil in a file.")
    _require_headings(panel)
    if any(about[name].unit == "kPa" and not stated_unit(panel, row, about[name]) for name, row in rows.items()):
        panel.noted_unit = noted_unit(panel, notes)
    if not panel.states_statistics and len(panel.others) == 1:
        panel.roles["value"] = Column(column := panel.others.pop())
        if panel.title(column):
            notes.warn(f"No heading says mean, so the figures of {quoted(panel.title(column))} are taken as the means.")
    reader = StatedFigures(panel, notes)
    stated = {name: reader.of(row, name, about[name]) for name, row in rows.items()}
    figures, table = {name: each for name, (_, each) in stated.items()}, pd.DataFrame()
    if not panel.states_statistics:
        table = determinations(panel, rows, about)
        require_specimens(panel, table, notes)
    elif panel.others:
        try:
            table = determinations(panel, rows, about)
        except InputError:  # they are not specimens' values, and the warning below names them
            table = pd.DataFrame()
        if not summarised_by(table, figures):
            table = pd.DataFrame()
            titles = [
                quoted(panel.title(each)) if panel.title(each) else page.where((min(panel.labels), each))
                for each in panel.others
            ]
            notes.warn(
                f"The numbers at {listed(titles)} are not used. The statistics read are {', '.join(panel.roles)}."
            )
    if panel.end is not None:
        notes.warn(f"The table is taken to end before {page.where((min(panel.labels), panel.end))}.")
    for name, computed in statistics(table, notes).items():
        stated_scatter = figures[name].keys() & {"sd", "cov"} or stated[name][0] == "fixed"
        figures[name] = ({"mean": computed["mean"]} if stated_scatter else computed) | figures[name]
    for name, row in rows.items():
        where, factor = page.where((row, panel.column)), unit_factor(panel, row, about[name])
        entries[name] = _Entry(stated[name][0], figures[name], where, factor)
    return table


def _require_headings(panel: Panel) -> None:
    """In a text file, a number past the last heading shows that the cells have slipped."""
    page = panel.page
    if page.sheet is not None or panel.heading is None:
        return
    if page.turned:
        last = max(row for row, column in page.cells if column == panel.column)
        beyond = [(last + 1, column) for column in (*panel.others, *(column for column, _ in panel.roles.values()))]
    else:
        beyond = [(row, page.columns[panel.heading][-1] + 1) for row in panel.labels]
    for place in filter(page.has_figure, beyond):
        raise InputError(
            f"{page.where(place)} has a number under no heading. Give each column a heading; if commas mark decimals, "
            "separate the columns with semicolons."
        )


def _scatters(entry: _Entry) -> bool:
    spread = [entry.figures[each] for each in ("sd", "cov") if each in entry.figures]
    return any(spread) if spread else entry.kind == "exponential" or entry.figures.keys() != {"mean"}


def _parameter(name: str, entry: _Entry, matrix_sd: float | None, notes: Notes) -> uq.Marginal | float:
    kind, figures = entry.kind, dict(entry.figures)
    if kind == "fixed" and (figures.get("sd") or figures.get("cov") or "mean" not in figures):
        raise InputError("A fixed parameter must have a mean and no scatter. Correct its figures or its distribution.")
    if kind == "fixed" or ("mean" in figures and not _scatters(entry) and not matrix_sd):
        if kind not in (None, "fixed") and figures.keys() == {"mean"}:
            notes.warn(f"{name} has a distribution but no sd or COV, so it is fixed.")
        return figures["mean"]
    kind = kind or "normal"
    stated_sd = figures.get("sd", figures.get("cov", 0) * abs(figures.get("mean", 0)))
    if matrix_sd and math.isclose(stated_sd, matrix_sd, rel_tol=_ROUNDED_VARIANCE):
        matrix_sd = None
    if kind not in ("uniform", "triangular") or not {"lower", "upper"} <= figures.keys():
        return marginal_of(kind, figures, matrix_sd, "the covariance matrix")
    # A table often gives a mean and an sd beside the bounds that already imply them.
    implied = {each: figures.pop(each) for each in ("mean", "sd", "cov") if each in figures}
    if kind == "triangular" and "mean" in implied:
        figures.setdefault("mode", 3 * implied["mean"] - figures["lower"] - figures["upper"])
    marginal = marginal_of(kind, figures, matrix_sd, "the covariance matrix")
    sd = implied.get("sd", implied["cov"] * abs(marginal.mean) if "cov" in implied else marginal.sd)
    gaps = (implied.get("mean", marginal.mean) - marginal.mean, sd - marginal.sd)
    if max(map(abs, gaps)) > _BOUNDS_AGREEMENT * (marginal.upper - marginal.lower):
        raise InputError(
            f"Its bounds give a mean of {marginal.mean:g} and an sd of {marginal.sd:g}, not those stated. Give only "
            "the bounds, or only the mean and the sd."
        )
    return marginal
