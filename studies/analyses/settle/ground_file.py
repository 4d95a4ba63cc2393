"""Reading the ground file. docs/how-to/settlement.md gives the format."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from studies.analyses.settle.ground import SHAPES, Ground, Layer, Load, require_name, require_number
from studies.common.errors import InputError, at_place
from studies.common.files import parse_toml, read_text
from studies.common.keys import only_keys
from studies.soils.library import builtin_soils, load_soil
from studies.soils.soil import Soil, distinctly_named

FORMAT = 1
_LARGEST_FILE = 1_000_000


def read_ground(path: str | os.PathLike[str], **soil_options: Any) -> Ground:
    """Read a ground file, and the soils that it names.

    Args:
        path: The ground file, in TOML.
        **soil_options: Keyword arguments of `load_soil`, which apply to every soil.

    Returns:
        The ground, to give to `settle`.
    """
    source = os.fspath(path)
    text = read_text(source, "a ground file", _LARGEST_FILE)
    with at_place(source):
        document = _document(text)
        load, tables = _load(document.get("load")), document.get("layer")
        if not (tables and isinstance(tables, list) and all(isinstance(each, dict) for each in tables)):
            raise InputError("There is no [[layer]] table. Add one for each layer, with double brackets.")
        soils: dict[str, Soil] = {}
        layers = []
        for number, table in enumerate(tables, 1):
            named = table.get("name") or table.get("soil")
            with at_place(f"layer {number} ({named})" if isinstance(named, str) else f"layer {number}"):
                layers.append(_layer(table, Path(source).parent, soils, soil_options))
        renamed = dict(zip(soils.values(), distinctly_named(list(soils.values())), strict=True))
        name = document.get("name", Path(source).stem)
        require_name(name)
        return Ground(
            [replace(layer, soil=renamed[layer.soil]) for layer in layers],
            load,
            water_table=document.get("water_table"),
            surcharge=document.get("surcharge", 0.0),
            model_factor=_model_factor(document.get("model_factor")),
            name=name,
            source=source,
            text=text,
        )


def _document(text: str) -> dict[str, Any]:
    document = parse_toml(text, "text goes in double quotes, and numbers take a decimal point and no unit.")
    if "parameters" in document:
        raise InputError(
            "This is a soil file. Give a ground file, whose layers name it: see docs/how-to/settlement.md."
        )
    stated = document.get("format")
    if stated is None:
        raise InputError(f"The format number is missing. Add format = {FORMAT} as the first line.")
    if type(stated) is not int or stated != FORMAT:
        fix = "Upgrade soiluq" if type(stated) is int and stated > FORMAT else f"Write format = {FORMAT}"
        raise InputError(f"format is {stated!r}, and this version reads ground files of format {FORMAT}. {fix}.")
    only_keys(document, ("format", "name", "water_table", "surcharge", "model_factor", "load", "layer"))
    return document


def _load(table: Any) -> Load:
    if not isinstance(table, dict) or "shape" not in table:
        raise InputError(f"The load has no shape. Add a [load] table, whose shape is one of {', '.join(SHAPES)}.")
    with at_place("[load]"):
        only_keys(table, [each.name for each in fields(Load)])
        return Load(**table)


def _layer(table: dict[str, Any], folder: Path, soils: dict[str, Soil], options: Mapping[str, Any]) -> Layer:
    """Layers that name one soil share it, and with it the uncertainty of its mean."""
    only_keys(table, [each.name for each in fields(Layer)])
    for key, example in (("soil", '"clay.toml"'), ("thickness", "5"), ("unit_weight", "18")):
        if key not in table:
            raise InputError(f"{key} is missing. Add it, such as {key} = {example}.")
    named = table["soil"]
    if not isinstance(named, str) or not named.strip() or not named.isprintable():
        raise InputError(f"soil is {named!r}. Give the name of a soil file or of a built-in soil, in double quotes.")
    source = named if named in builtin_soils() else str(folder / named)
    identity = source if named in builtin_soils() else os.path.realpath(source)
    if identity not in soils:
        soils[identity] = load_soil(source, **options)
    return Layer(**table | {"soil": soils[identity]})


def _model_factor(table: Any) -> tuple[float, float] | None:
    if table is None:
        return None
    with at_place("model_factor"):
        if not isinstance(table, dict) or len(table.keys() & {"sd", "cov"}) != 1:
            raise InputError("Give its mean and its sd, such as model_factor = { mean = 1, sd = 0.25 }.")
        only_keys(table, ("mean", "sd", "cov"))
        for key, value in table.items():
            require_number(key, value, "a number of 0 or more", 0)
    mean = table.get("mean", 1.0)
    return mean, table["sd"] if "sd" in table else table["cov"] * mean
