"""Finding a soil, built in or on disk, and loading it."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import models
import uq
from models.core.errors import suggestion
from models.core.parameter import REFERENCE_GROUP
from studies.common.errors import InputError, at_place, warnings_held
from studies.common.files import as_text, read_bytes
from studies.sheets.opening import is_workbook
from studies.soils.file import SoilFile, parse_soil_file
from studies.soils.soil import Soil, treated
from studies.soils.writer import soil_text
from uq.errors import announce

_BUILT_IN = files("studies.soils") / "data"
_LARGEST_FILE, LARGEST_TABLE = 1_000_000, 20_000_000
_TOML_LINE = re.compile(rb"""(?:^|[\r\n])\W*?(?:format["']?[ \t]*=[ \t]*[+\d]|\[parameters\][ \t]*(?:#|\r|\n))""")


def builtin_soils() -> list[str]:
    """Return the names of the built-in soils, in alphabetical order. `load_soil` takes each in place of a path."""
    return sorted(entry.name.removesuffix(".toml") for entry in _BUILT_IN.iterdir() if entry.name.endswith(".toml"))


def builtin_content(name: str) -> bytes:
    """The soil file of one of `builtin_soils`."""
    return (_BUILT_IN / f"{name}.toml").read_bytes()


def load_soil(
    source: str | os.PathLike[str],
    *,
    correlation: str = "nearest",
    hold: Iterable[tuple[str, str]] = (),
    strict: bool = False,
    cov: float | Mapping[str, float] | None = None,
    model: str | type[models.SoilModel] | None = None,
) -> Soil:
    """Load a built-in soil, a soil file, or a spreadsheet of parameter values.

    Args:
        source: The name of a built-in soil (see `builtin_soils`), or the path of a soil file (TOML), a CSV file or a
            workbook. A CSV file or workbook holds either the parameters' statistics or each specimen's values.
        correlation: How to treat the stated correlations. `nearest` uses them as stated, unless they do not form a
            valid correlation matrix: the nearest valid matrix is then used, with a warning. `keep-pairs` does the same,
            but that repair leaves unchanged the correlation of each slope and intercept that come from one regression,
            such as Kur and n. `independent` ignores the correlations.
        hold: Further pairs of parameter names whose correlations a repair must leave unchanged.
        strict: Whether to refuse an invalid correlation matrix instead of repairing it.
        cov: A coefficient of variation, as a fraction, for parameters that the file fixes. They become normal and
            independent. A mapping gives a value to each parameter named. A single value applies to every fixed
            parameter, except reference pressures and any parameter that is 0 or on a bound of its range.
        model: The model or its name, for a table whose parameters fit several models. It must agree with any model that
            the file names.

    Returns:
        The soil, with stresses in kPa.

    Raises:
        InputError: if the source cannot be found or read, or does not describe a valid soil.
    """
    origin = os.fspath(source)
    built_in = isinstance(source, str) and source in builtin_soils()
    with at_place("--model"):
        asked = models.get_model(model) if isinstance(model, str) else model
    content = builtin_content(origin) if built_in else _read(origin)
    text = as_text(content, origin) if _is_toml(origin, content) else None
    with at_place(origin):
        file = _parse_table(content, asked) if text is None else parse_soil_file(text, asked)
        held = file.hold + tuple(hold)
        covs = _stated_covs(file, cov)
        given = file.parameters | {name: uq.Normal(_fixed(file)[name], cov=value) for name, value in covs.items()}
        parameters = treated(
            file.model, given, file.correlation, correlation, held, strict, file.stay_in_range, file.of_ranks, file.fit
        )
        stated = file.correlation.loc[list(parameters.names), list(parameters.names)]
        with warnings_held():
            pearson = (
                uq.JointDistribution(parameters.marginals, spearman=stated).stated_correlation
                if file.of_ranks
                else stated
            )
    soil = Soil(
        file.name or Path(origin).stem,
        file.model,
        parameters,
        description=file.description,
        correlation=correlation,
        hold=held,
        stated_correlation=pearson,
        source=origin,
        text=text or "",
        fit=file.fit,
        stay_in_range=file.stay_in_range,
        stated_cov=covs,
        stated_spearman=stated if file.of_ranks else None,
        warnings=tuple(f"{origin}: {each}" for each in file.warnings),
    )
    announce(soil.warnings)
    # A report quotes the soil file, so a soil from a table is given the text of the equivalent soil file.
    return soil if text else replace(soil, text=soil_text(soil))


def states_a_soil(content: bytes) -> bool:
    """Whether the content is a soil file or a table of parameters, so that the laboratory reader can say so."""
    if _is_toml("", content):
        return True
    try:
        with warnings_held(), at_place(""):
            _parse_table(content, None)
    except InputError:
        return False
    return True


def _parse_table(content: bytes, asked: type[models.SoilModel] | None) -> SoilFile:
    from studies.soils.table.reading import parse_soil_table  # most commands are given no table

    return parse_soil_table(content, asked)


def _is_toml(path: str, content: bytes) -> bool:
    """Whether it is a soil file, by its name or by lines that only such a file has.

    Dropping NUL bytes lets those lines be found in UTF-16 too.
    """
    return not is_workbook(content) and (_named_toml(path) or bool(_TOML_LINE.search(content.replace(b"\0", b""))))


def _named_toml(path: str) -> bool:
    return path.lower().endswith(".toml")


def _fixed(file: SoilFile) -> dict[str, float]:
    return {name: value for name, value in file.parameters.items() if not isinstance(value, uq.Marginal)}


def _stated_covs(file: SoilFile, cov: float | Mapping[str, float] | None) -> dict[str, float]:
    fixed, about = _fixed(file), file.model.parameters()
    if cov is None:
        return {}
    if not isinstance(cov, Mapping):
        inside = (name for name, value in fixed.items() if value not in (0, about[name].lower, about[name].upper))
        return {name: cov for name in inside if about[name].group != REFERENCE_GROUP}
    for name in cov.keys() - fixed.keys():
        raise InputError(
            f"A COV is stated for {name!r}, but one can be given only to a fixed parameter. The parameters that the "
            f"file fixes are: {', '.join(fixed) or 'none'}. Name one of those, or change the scatter in the file."
        )
    return dict(cov)


def _read(path: str) -> bytes:
    if not os.path.lexists(path):
        raise InputError(
            f"{path!r} is neither a file nor a built-in soil.{suggestion(path, builtin_soils())} "
            f"Give the path of a soil file, or one of {', '.join(builtin_soils())}."
        )
    return read_bytes(path, "a soil file", _LARGEST_FILE if _named_toml(path) else LARGEST_TABLE)
