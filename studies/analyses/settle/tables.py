"""The tables of a settlement study. Settlements are in millimetres."""

import numpy as np
import pandas as pd

from models.core.status import Status
from studies.analyses.settle.limits import DIFFERENTIAL, SETTLEMENT
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.verdict import SOURCES, chance_text, millimetres, parameter_text
from studies.common.units import from_kpa, stress_text
from studies.report.table import Column, Table, aligned, fixed, percentages, rounded

_METHODS = {"fosm": "FOSM", "mc": "Monte Carlo"}
_MOST_CAUSES, _LEAST_SHARE = 10, 0.005


def tables_of(study: Settlement, unit: str, curve: bool = False) -> list[Table]:
    return [*result_tables(study, unit, curve), *ranking_tables(study, unit), layer_table(study, unit)]


def result_tables(study: Settlement, unit: str, curve: bool = False) -> list[Table]:
    """The tables of settlements. If a pressure is not carried, they give the whole curve up to where it ends."""
    frame = study.to_frame(unit, curve or study.solution.status != Status.OK)
    found = [_settlements(study, frame[frame["output"] == SETTLEMENT], unit)]
    if study.spacing:
        rows, title = frame[frame["output"] == DIFFERENTIAL], f"Differential settlement at {study.spacing:g} m"
        found.append(Table(title, [_pressure(rows, unit), *_differences(study, rows)]))
    return [*found, *_over_scales(study, unit)]


def _pressure(rows: pd.DataFrame, unit: str) -> Column:
    return Column(f"pressure, {unit}", rounded(rows["at"], 4))


def _in_mm(rows: pd.DataFrame, headings: dict[str, str]) -> list[Column]:
    return [Column(heading, aligned(1000 * rows[name]), "mm") for name, heading in headings.items()]


def _chances(study: Settlement, rows: pd.DataFrame, output: str) -> list[Column]:
    if output not in study.limits:
        return []
    draws = rows.get("samples", 0 * rows["sd"]).fillna(0)
    return [Column(f"P(>{millimetres(study.limits[output])} mm)", list(map(chance_text, rows["probability"], draws)))]


def _differences(study: Settlement, rows: pd.DataFrame) -> list[Column]:
    return [*_in_mm(rows, {"sd": "sd", "q50": "median", "q95": "95%"}), *_chances(study, rows, DIFFERENTIAL)]


def _shares(values: pd.Series) -> list[str]:
    return ["-" if pd.isna(each) else text for each, text in zip(values, percentages(values), strict=True)]


def _settlements(study: Settlement, rows: pd.DataFrame, unit: str) -> Table:
    columns = [_pressure(rows, unit), Column("method", list(rows["method"].map(_METHODS)), numeric=False)]
    columns += _in_mm(rows, {"mean": "mean", "sd": "sd", "q05": "5%", "q95": "95%"})
    columns += [Column("COV", fixed(list(rows["cov"]), 3)), *_chances(study, rows, SETTLEMENT)]
    columns.append(Column("mesh error, %", _shares(rows["mesh_error"])))
    notes = [
        "The mesh error is an estimate: the change from a coarser calculation, with two thirds of the mesh lines and "
        "load steps."
    ]
    if "fosm" in study.methods:
        notes.append("FOSM takes the settlement as lognormal for its 5% and 95% values, and for a probability.")
    if study.sampled and study.sampled.runs:
        columns.append(Column("surrogate error, %", _shares(rows["surrogate_error"])))
        notes.append(
            f"Monte Carlo draws from a surrogate: a smooth surface fitted to {study.sampled.runs} finite-element "
            "runs. The surrogate error is how far it misses a run left out of its fit, in percent of the sd."
        )
    if (rows["status"] != "ok").any():
        columns.append(Column("status", [each.replace("_", " ") for each in rows["status"]], numeric=False))
    return Table(f"{study.ground.name}: settlement under {study.ground.load.title}", columns, tuple(notes))


def _over_scales(study: Settlement, unit: str) -> list[Table]:
    frame, found = study.over_usual_scales(), []
    for output, rows in frame.groupby("output", sort=False) if len(frame) and study.carried else ():
        columns = [Column("vertical scale, m", rounded(rows["scale"], 3))]
        if output == SETTLEMENT:
            columns += [
                *_in_mm(rows, {"sd": "sd", "q95": "95%"}),
                Column("COV", fixed(list(rows["sd"] / rows["mean"]), 3)),
            ]
            columns += _chances(study, rows, SETTLEMENT)
        else:
            columns += [Column("horizontal scale, m", rounded(rows["horizontal_scale"], 3)), *_differences(study, rows)]
        what = f"{str(output).replace('_', ' ').capitalize()} under {stress_text(study.governing, unit)}"
        note = (
            "The scale of fluctuation is the distance over which the soil's properties stay alike. These usual "
            "values apply only to layers that state none. The main results use the last row, which is the most "
            "cautious."
        )
        found.append(Table(f"{what}, over the usual scales of fluctuation", columns, (note,)))
    return found


def ranked(study: Settlement, by: str) -> pd.Series:
    """The largest shares at the governing pressure, under their names in words."""
    rows = study.ranking().query("by == @by and at == @study.governing")
    if by == "parameter":
        rows = rows[rows["share"] >= _LEAST_SHARE].head(_MOST_CAUSES)
    names = map(parameter_text, rows["soil"], rows["name"]) if by == "parameter" else rows["name"]
    if by == "source":
        names = rows["name"].map(SOURCES)
    return pd.Series(rows["share"].to_numpy(float), list(names))


def ranking_tables(study: Settlement, unit: str) -> list[Table]:
    note = "The joint effect of correlated parameters is divided among them (Shapley effects)."
    return [
        Table(
            f"Variance by {by}, under {stress_text(study.governing, unit)}",
            [Column(by, list(shares.index), numeric=False), Column("share, %", fixed(list(100 * shares), 1))],
            (note,) if by == "parameter" else (),
        )
        for by in ("source", "layer", "parameter")
        if len(shares := ranked(study, by)) > (by == "layer")
    ]


def layer_table(study: Settlement, unit: str) -> Table:
    ground, solution, slices = study.ground, study.solution, study.by_depth()
    tops, of_points = ground.profile.boundaries, ground.profile.layer_at(solution.depths)
    shortening = slices["settlement"].groupby(ground.profile.layer_at((slices["top"] + slices["bottom"]) / 2)).sum()
    every, layers = range(len(ground.layers)), ground.layers
    k0 = [np.median(solution.k0[of_points == index]) if index in ground.loaded else np.nan for index in every]
    middle = pd.Series(from_kpa(ground.profile.vertical_stress((tops[:-1] + tops[1:]) / 2), unit))
    water = "The ground is dry." if ground.water_table is None else f"The water table is at {ground.water_table:g} m."
    columns = [
        Column(
            "layer", [f"{index + 1} {layers[index].name or layers[index].soil.name}" for index in every], numeric=False
        ),
        Column("model", [each.soil.model.name for each in layers], numeric=False),
        Column("depth, m", [f"{tops[index]:.4g} to {tops[index + 1]:.4g}" for index in every]),
        Column(f"stress, {unit}", rounded(middle, 3)),
        Column(
            "K0",
            [text + "*" * (each.k0 is None and text != "-") for text, each in zip(fixed(k0, 2), layers, strict=True)],
        ),
        Column("OCR", [f"{each.ocr:g}" for each in layers]),
        Column("settles, mm", aligned(1000 * shortening.reindex(every))),
    ]
    own = " A K0 with * is the model's own." * any(layers[index].k0 is None for index in ground.loaded)
    note = f"The stress is the vertical effective one at the middle of the layer, before the load. {water}{own}"
    return Table(f"The layers, under {stress_text(study.governing, unit)}", columns, (note,))
