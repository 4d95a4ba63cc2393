"""Reading a file of stages. docs/how-to/paths.md gives the format."""

import os
from collections.abc import Collection
from typing import Any

import models
from models.core.quantities import is_strain
from studies.common.errors import InputError, at_place
from studies.common.files import parse_toml, read_text
from studies.common.keys import only_keys

FORMAT = 1
_LARGEST_FILE = 1_000_000
_MOST_POINTS = 2000


def read_stages(path: str | os.PathLike[str]) -> list[models.Stage]:
    """Read a loading path of your own from a file of stages.

    Args:
        path: A TOML file with a `[[stage]]` table for each stage. Stresses are in kPa. Strains are fractions, or
            percentages in quotes such as `"5%"`.

    Returns:
        The stages in order, to be given to `models.ElementTest` as its path.

    Raises:
        InputError: if the file cannot be read or a stage is not valid.
    """
    text = read_text(os.fspath(path), "a file of stages", _LARGEST_FILE)
    with at_place(os.fspath(path)):
        document = parse_toml(text)
        _table(document, ("format", "stage"))
        if document.get("format") != FORMAT:
            raise InputError(f"This soiluq reads stages of format {FORMAT}. Put format = {FORMAT} at the top.")
        if not isinstance(tables := document.get("stage"), list) or not tables:
            raise InputError("There is no stage. Begin each with the line [[stage]].")
        stages = []
        for number, table in enumerate(tables, 1):
            with at_place(f"stage {number}"):
                stages.append(_stage(table))
        if (count := sum(stage.points for stage in stages)) > _MOST_POINTS:
            raise InputError(f"The stages have {count} points, and the limit is {_MOST_POINTS}. Ask for fewer points.")
    return stages


def _table(table: Any, allowed: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{table!r} is not a table. Give one, with any of {', '.join(allowed)}.")
    only_keys(table, allowed)
    return table


def _stage(table: Any) -> models.Stage:
    options = dict(_table(table, ("path", "constraints", "to", "by", "b", "points", "undrained")))
    path, constraints = options.pop("path", None), options.pop("constraints", None)
    if not (isinstance(path, str) and constraints is None) and not (isinstance(constraints, list) and path is None):
        raise InputError('Give either a path, such as path = "undrained", or a list of three constraints.')
    if not isinstance(options.get("undrained", False), bool):
        raise InputError(f"undrained is {options['undrained']!r}. Write true or false.")
    if "b" in options:
        options["b"] = _number("b", options["b"], False)
    for key in options.keys() & {"to", "by"}:
        if not isinstance(options[key], dict):
            raise InputError(f"{key} is {options[key]!r}. Name the quantity: {key} = {{ axial_strain = 0.05 }}.")
        options[key] = {name: _number(name, amount, is_strain(name)) for name, amount in options[key].items()}
    return models.Stage(path if isinstance(path, str) else list(map(_constraint, constraints or ())), **options)


def _constraint(table: Any) -> models.Constraint:
    fields = _table(table, models.Constraint._fields)
    change = _number("change", fields.get("change", 0), "stress" not in fields)
    return models.Constraint(**fields | {"change": change})


def _number(name: str, given: Any, may_be_percent: bool) -> float:
    try:
        if may_be_percent and isinstance(given, str) and given.endswith("%"):
            return float(given[:-1]) / 100
        if type(given) in (int, float):
            return float(given)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{name} is {given!r}. Give a number{', or a percentage in quotes' if may_be_percent else ''}.")
