"""Reading the soil file. docs/soil-files.md gives the format."""

import math
import tomllib
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple, TypeGuard

import pandas as pd

import models
import uq
from studies.common.errors import InputError, at_place
from studies.common.keys import only_keys
from studies.soils.origin import MISFITS, FitRecord
from studies.soils.soil import Pairs
from uq.distributions.correlation import checked_correlation, labelled_matrix, require_known, split_covariance
from uq.distributions.marginals import finite_number

FORMAT = 1
_DISTRIBUTIONS: dict[str, Callable[..., uq.Marginal]] = {
    marginal.kind: marginal for marginal in (uq.Normal, uq.LogNormal, uq.TruncatedNormal, uq.Uniform, uq.Beta)
}
_SPELLINGS = {kind.replace("-", ""): kind for kind in _DISTRIBUTIONS} | {"truncnormal": "truncated-normal"}
_SD_AGREEMENT = 5e-3


class SoilFile(NamedTuple):
    name: str
    description: str
    model: type[models.SoilModel]
    parameters: dict[str, uq.Marginal | float]
    correlation: pd.DataFrame
    hold: Pairs
    stay_in_range: bool
    fit: FitRecord | None


def parse_soil_file(text: str) -> SoilFile:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"Not valid TOML: {error}. Correct that line: text goes in double quotes, decimals take a point and "
            "a leading 0, and each name appears once. `soiluq list baekma-single` prints an example."
        ) from None
    _check_format(document.get("format"))
    only_keys(
        document,
        ("format", "name", "description", "model", "stay_in_range", "parameters", "correlation", "covariance", "fit"),
    )
    if not isinstance(document.get("model"), str):
        raise InputError(f'No model is named. Add model = "...", with one of {", ".join(models.registered_models())}.')
    model = models.get_model(document["model"])
    entries = document.get("parameters")
    if not isinstance(entries, dict):
        raise InputError(f"There is no [parameters] table. Add one, with {', '.join(model.parameters())}.")
    model = model.variant(entries)
    with at_place("[parameters]"):
        model.check_names(entries)

    sds, correlation, hold = _dependence(document, list(entries))
    parameters = {}
    for name, entry in entries.items():
        with at_place(f"[parameters] {name}"):
            parameters[name] = _parameter(entry, sds.get(name))
    stay_in_range = document.get("stay_in_range", False)
    if not isinstance(stay_in_range, bool):
        raise InputError(f"stay_in_range is {stay_in_range!r}. Write true or false.")
    with at_place("[fit]"):
        fit = _fit_record(document["fit"]) if "fit" in document else None
    name, description = _label(document, "name"), _label(document, "description")
    return SoilFile(name, description, model, parameters, correlation, hold, stay_in_range, fit)


def _fit_record(table: Any) -> FitRecord:
    if not isinstance(table, dict):
        raise InputError("It must be a table. Remove it, or fit again.")
    only_keys(table, ("method", "tests", "sigma3", "assumed", "misfit", "notes"))
    lists = {key: table.get(key, []) for key in ("tests", "assumed", "notes", "sigma3")}
    for key, entries in lists.items():
        if not (_is_list(entries, int, float) if key == "sigma3" else _is_list(entries, str)):
            raise InputError(f"{key} is {entries!r}. Give a list of {'numbers' if key == 'sigma3' else 'texts'}.")
    misfit = table.get("misfit", {})
    if not isinstance(misfit, dict) or any(finite_number(f"misfit.{key}", sd) < 0 for key, sd in misfit.items()):
        raise InputError(f"misfit is {misfit!r}. Give sds of 0 or more, such as {{ deviator = 0.02 }}.")
    only_keys(misfit, MISFITS)
    return FitRecord(
        _label(table, "method"),
        tuple(lists["tests"]),
        tuple(finite_number("sigma3", cell) for cell in lists["sigma3"]),
        tuple(lists["assumed"]),
        misfit,
        tuple(lists["notes"]),
    )


def _check_format(version: object) -> None:
    if version is None:
        raise InputError(f"The file does not state its format. Add the line format = {FORMAT} at the top.")
    if type(version) is not int or version < 1:
        raise InputError(f"format is {version!r}. Write format = {FORMAT}.")
    if version > FORMAT:
        raise InputError(f"The file has format {version}, and this soiluq reads up to {FORMAT}. Upgrade soiluq.")


def _label(document: dict[str, Any], key: str) -> str:
    value = document.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} is {value!r}. Give text in double quotes.")
    value = " ".join(value.split())
    # A terminal would act on them.
    if any(unicodedata.category(character) == "Cc" for character in value):
        raise InputError(f"{key} is {value!r}, which holds a control character. Remove it.")
    return value


def _dependence(document: dict[str, Any], known: list[str]) -> tuple[dict[str, float], pd.DataFrame, Pairs]:
    """The sds that a covariance table gives, the correlations, and the pairs to hold."""
    kinds = [kind for kind in ("correlation", "covariance") if kind in document]
    if len(kinds) > 1:
        raise InputError("The file has both [correlation] and [covariance]. Keep one.")
    if not kinds:
        return {}, checked_correlation(None, known, known), ()
    kind, table = kinds[0], document[kinds[0]]
    with at_place(f"[{kind}]"):
        if not isinstance(table, dict):
            raise InputError("It must be a table, with names and matrix.")
        only_keys(table, ("names", "matrix", "hold"))
        names, rows, hold = table.get("names"), table.get("matrix"), table.get("hold", [])
        if not (_is_list(names, str) and names and len(set(names)) == len(names)):
            raise InputError(f'names is {names!r}. List each parameter of the matrix once: names = ["Kur", "n"].')
        if not (_is_list(rows, list) and all(_is_list(row, int, float) for row in rows)):
            raise InputError("matrix must be a list of rows of numbers, such as [[1, 0.5], [0.5, 1]].")
        if not (_is_list(hold, list) and all(_is_list(pair, str) and len(pair) == 2 for pair in hold)):
            raise InputError(f'hold is {hold!r}. List pairs of names: hold = [["eta1", "m"]].')
        require_known(names, known, "names")
        sds, matrix = (
            split_covariance(rows, names) if kind == "covariance" else ({}, labelled_matrix(rows, names, kind))
        )
        return sds, checked_correlation(matrix, known, known), tuple((a, b) for a, b in hold)


def _is_list(value: Any, *kinds: type) -> TypeGuard[list[Any]]:
    return isinstance(value, list) and all(type(entry) in kinds for entry in value)


def _parameter(entry: Any, matrix_sd: float | None) -> uq.Marginal | float:
    if not isinstance(entry, dict):
        value = finite_number("The value", entry)
        if matrix_sd:
            raise InputError(
                f"A bare number is fixed, but [covariance] gives it a variance. Write {{ mean = {value:g} }}, "
                "or take it out of the matrix."
            )
        return value
    only_keys(entry, ("mean", "sd", "cov", "distribution", "lower", "upper"))
    fields = dict(entry)
    kind = _distribution(fields.pop("distribution", "normal"))
    bounds = fields.keys() & {"lower", "upper"}
    if bounds and kind in ("normal", "lognormal"):
        raise InputError(f'A {kind} takes no bounds. Use distribution = "truncated-normal" or "beta".')
    if kind == "beta" and len(bounds) < 2:
        raise InputError("A beta needs its bounds. Add lower and upper.")
    if not (kind == "uniform" and bounds):
        if "mean" not in fields:
            raise InputError("There is no mean. Write { mean = ..., sd = ... }.")
        if not fields.keys() & {"sd", "cov"}:
            if matrix_sd is None:
                raise InputError("There is no scatter. Add sd or cov, or write the bare number to fix it.")
            fields["sd"] = matrix_sd
    marginal = _DISTRIBUTIONS[kind](**fields)
    if matrix_sd is not None and not math.isclose(marginal.sd, matrix_sd, rel_tol=_SD_AGREEMENT):
        raise InputError(f"Its sd is {marginal.sd:g} here, but {matrix_sd:g} in [covariance]. Give only one.")
    return marginal


def _distribution(spelling: object) -> str:
    kind = _SPELLINGS.get("".join(filter(str.isalpha, str(spelling).lower())))
    if kind is None:
        raise InputError(f"Unknown distribution {spelling!r}. Use one of {', '.join(_DISTRIBUTIONS)}.")
    return kind
