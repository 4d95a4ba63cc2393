"""Reading the soil file. docs/reference/soil-files.md gives the format."""

import unicodedata
from typing import Any, NamedTuple, TypeGuard

import pandas as pd

import models
import uq
from studies.common.errors import InputError, at_place
from studies.common.files import parse_toml
from studies.common.keys import only_keys
from studies.sheets.numbers import is_number, may_be_grouped, parse_number
from studies.soils.entry import FIGURES, cov_caution, distribution_named, marginal_of
from studies.soils.error_model import MISFITS
from studies.soils.error_table import read_errors
from studies.soils.origin import FitRecord
from studies.soils.ridge_table import read_ridge
from studies.soils.soil import require_soil_parameters
from uq.distributions.copula import Pairs
from uq.distributions.correlation import checked_correlation, labelled_matrix, require_known, split_covariance
from uq.distributions.figures import finite_number

FORMAT = 2
PLAIN_FORMAT = 1
"""The format written for a file with no [fit.errors], so that earlier releases can still open it."""
_MATRICES = ("correlation", "spearman", "covariance")


class SoilFile(NamedTuple):
    name: str
    description: str
    model: type[models.SoilModel]
    parameters: dict[str, uq.Marginal | float]
    correlation: pd.DataFrame
    hold: Pairs
    stay_in_range: bool
    fit: FitRecord | None
    of_ranks: bool
    """Whether `correlation` holds Spearman's correlations, and not Pearson's."""
    warnings: tuple[str, ...]


def parse_soil_file(text: str, asked: type[models.SoilModel] | None = None) -> SoilFile:
    document = parse_toml(
        text,
        "text goes in double quotes, decimals take a point and a leading 0, and each name appears once. "
        "`soiluq list baekma-single` prints an example.",
    )
    _check_format(document.get("format"))
    only_keys(
        document,
        ("format", "name", "description", "model", "stay_in_range", "parameters", *_MATRICES, "fit"),
    )
    stated = document.get("model")
    model = agreed_model(models.get_model(stated) if isinstance(stated, str) else None, asked)
    if model is None:
        raise InputError(f'No model is named. Add model = "...", with one of {", ".join(models.registered_models())}.')
    entries = document.get("parameters")
    if not isinstance(entries, dict):
        raise InputError(f"There is no [parameters] table. Add one, with {', '.join(model.parameters())}.")
    model = model.variant(entries)
    with at_place("[parameters]"):
        model.check_names(entries)
        require_soil_parameters(model, entries)

    sds, correlation, hold = _dependence(document, list(entries))
    parameters, warnings = {}, []
    for name, entry in entries.items():
        with at_place(f"[parameters] {name}"):
            parameters[name] = marginal = _parameter(entry, sds.get(name))
        if isinstance(marginal, uq.Marginal) and (caution := cov_caution(marginal.kind, entry.get("cov"))):
            warnings.append(f"{name}: {caution}")
    stay_in_range = document.get("stay_in_range", False)
    if not isinstance(stay_in_range, bool):
        raise InputError(f"stay_in_range is {stay_in_range!r}. Write true or false.")
    with at_place("[fit]"):
        fit = _fit_record(document["fit"], list(entries)) if "fit" in document else None
    name, description = _label(document, "name"), _label(document, "description")
    return SoilFile(
        name,
        description,
        model,
        parameters,
        correlation,
        hold,
        stay_in_range,
        fit,
        "spearman" in document,
        tuple(warnings),
    )


def agreed_model(
    stated: type[models.SoilModel] | None, asked: type[models.SoilModel] | None
) -> type[models.SoilModel] | None:
    """The model that the file states, or else the one that the user asked for. One may be a variant of the other."""
    if (
        stated
        and asked
        and asked.variant(stated.parameters()) is not stated
        and stated.variant(asked.parameters()) is not asked
    ):
        raise InputError(
            f"It is a soil for the model {stated.name}, and not for {asked.name}. Correct the model named in the "
            "file, or the one given with --model."
        )
    return stated or asked


def _fit_record(table: Any, parameters: list[str]) -> FitRecord:
    if not isinstance(table, dict):
        raise InputError("It must be a table. Remove it, or fit again.")
    only_keys(table, ("method", "tests", "sigma3", "assumed", "misfit", "notes", "errors", "ridge"))
    lists = {key: table.get(key, []) for key in ("tests", "assumed", "notes", "sigma3")}
    for key, entries in lists.items():
        if not (_is_list(entries, int, float) if key == "sigma3" else _is_list(entries, str)):
            raise InputError(f"{key} is {entries!r}. Give a list of {'numbers' if key == 'sigma3' else 'texts'}.")
    misfit = table.get("misfit", {})
    if not isinstance(misfit, dict) or any(finite_number(f"misfit.{key}", sd) < 0 for key, sd in misfit.items()):
        raise InputError(f"misfit is {misfit!r}. Give standard deviations of 0 or more, such as {{ deviator = 0.02 }}.")
    only_keys(misfit, MISFITS)
    return FitRecord(
        _label(table, "method"),
        tuple(lists["tests"]),
        tuple(finite_number("sigma3", cell) for cell in lists["sigma3"]),
        tuple(lists["assumed"]),
        misfit,
        tuple(lists["notes"]),
        read_errors(table["errors"], parameters) if "errors" in table else None,
        read_ridge(table["ridge"], parameters) if "ridge" in table else None,
    )


def _check_format(version: object) -> None:
    if version is None:
        raise InputError(f"The file does not state its format. Add the line format = {PLAIN_FORMAT} at the top.")
    if type(version) is not int or version < 1:
        raise InputError(f"format is {version!r}. Write format = {PLAIN_FORMAT}.")
    if version > FORMAT:
        raise InputError(f"The file has format {version}, and this soiluq reads up to {FORMAT}. Upgrade soiluq.")


def _label(document: dict[str, Any], key: str) -> str:
    value = document.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} is {value!r}. Give text in double quotes.")
    value = " ".join(value.split())
    # A terminal would act on control characters when the text is printed.
    if any(unicodedata.category(character) == "Cc" for character in value):
        raise InputError(f"{key} is {value!r}, which holds a control character. Remove it.")
    return value


def _dependence(document: dict[str, Any], known: list[str]) -> tuple[dict[str, float], pd.DataFrame, Pairs]:
    """The sds that a covariance table gives, the correlations, and the pairs to hold."""
    kinds = [kind for kind in _MATRICES if kind in document]
    if len(kinds) > 1:
        raise InputError(f"The file has both [{kinds[0]}] and [{kinds[1]}]. Keep only one of them.")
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
            split_covariance(rows, names) if kind == "covariance" else ({}, labelled_matrix(rows, names, "correlation"))
        )
        return sds, checked_correlation(matrix, known, known), tuple((a, b) for a, b in hold)


def _is_list(value: Any, *kinds: type) -> TypeGuard[list[Any]]:
    return isinstance(value, list) and all(type(entry) in kinds for entry in value)


def _parameter(entry: Any, matrix_sd: float | None) -> uq.Marginal | float:
    if not isinstance(entry, dict):
        value = finite_number("The value", entry)
        if matrix_sd:
            raise InputError(
                "A bare number makes this parameter fixed, but [covariance] gives it a variance. Write { mean = "
                f"{value:g} }}, or take the parameter out of the matrix."
            )
        return value
    only_keys(entry, ("distribution", *FIGURES))
    figures = dict(entry)
    kind = distribution_named(figures.pop("distribution", "normal"))
    if isinstance(cov := figures.get("cov"), str):
        if not (cov.strip().endswith("%") and is_number(cov) and not may_be_grouped(cov, None)):
            raise InputError(f'cov is {cov!r}. Write a number such as 0.1, or a percentage such as "10%".')
        figures["cov"] = parse_number(cov, ".") / 100
    return marginal_of(kind, figures, matrix_sd, "[covariance]")
