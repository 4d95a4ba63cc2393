"""Running `list`."""

import sys
from pathlib import Path

import pandas as pd

import models
from models.paths.named import PATHS
from studies.analyses.list.overview import print_overview
from studies.common.errors import InputError, require_choice, warnings_held
from studies.published.song import PATH_NAMES
from studies.report.table import Column, Table
from studies.soils.library import builtin_soils, load_soil
from studies.soils.table.template import write_template
from studies.terminal import output
from studies.terminal.text import print_tables

_PARAMETER_COLUMNS = ["parameter", "meaning", "unit", "range", "default"]


def run_list(name: str | None, form: str) -> None:
    if name == "paths":
        _list_paths(form)
        return
    known = models.registered_models()
    if name is not None:
        require_choice("model or built-in soil", name, [*known, *builtin_soils()])
    with warnings_held():
        soils = [load_soil(each) for each in builtin_soils() if name in (None, each)]
    parameters = {each: _parameters(model) for each, model in known.items() if name in (None, each)}
    soil_rows = pd.DataFrame(
        [(soil.name, soil.model.name, soil.description) for soil in soils],
        columns=["name", "model", "description"],
    )

    if form == "json":
        listed = [{"name": m, "title": known[m].title, "parameters": output.records(p)} for m, p in parameters.items()]
        output.print_json({"command": "list", "models": listed, "soils": output.records(soil_rows)})
    elif form == "csv":
        frames = [frame.assign(kind="model", name=each, model=each) for each, frame in parameters.items()]
        frame = pd.concat([*frames, soil_rows.assign(kind="soil")])
        output.print_csv(frame.reindex(columns=["kind", "name", "model", *_PARAMETER_COLUMNS, "description"]))
    elif name is None:
        print_overview(known, soils)
    elif soils:
        print(soils[0].text, end="")
    else:
        print_tables([_table(f"Model {name}: {known[name].title}", parameters[name])])


def run_template(name: str | None, path: Path, force: bool) -> None:
    known = models.registered_models()
    if name not in known:
        raise InputError(
            f"--template needs a model's name, as in: soiluq list MODEL --template {path}. Use one of "
            f"{', '.join(known)}."
        )
    write_template(known[name], path, force)
    print(
        f"Template written to {path}. Give each parameter a mean, and an sd or a cov if it scatters.", file=sys.stderr
    )


def _list_paths(form: str) -> None:
    rows = [
        (
            name,
            path.title,
            f"--strain, {'--deviator' if 'deviator' in path.outputs else '--stress'}",
            " ".join(path.outputs),
        )
        for name, path in PATHS.items()
    ]
    rows += [(name, f"Song's K0 programme {number}", "", "as oedometer") for name, number in PATH_NAMES.items()]
    frame = pd.DataFrame(rows, columns=["path", "test", "points", "outputs"])
    output.deliver(form, lambda: [_table("Paths", frame)], frame, command="list")


def _parameters(model: type[models.SoilModel]) -> pd.DataFrame:
    rows = [(name, p.meaning, p.unit, p.admissible_range(name), p.default) for name, p in model.parameters().items()]
    return pd.DataFrame(rows, columns=_PARAMETER_COLUMNS).astype({"default": float})


def _table(title: str, frame: pd.DataFrame) -> Table:
    columns = [
        Column(heading, ["" if pd.isna(cell) else str(cell) for cell in cells], numeric=False)
        for heading, cells in frame.dropna(axis=1, how="all").items()
    ]
    return Table(title, columns)
