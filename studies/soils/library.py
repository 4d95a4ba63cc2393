"""Finding a soil, built in or on disk, and loading it."""

import os
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path

import uq
from models.core.errors import suggestion
from studies.common.errors import InputError, at_place
from studies.common.files import read_text
from studies.soils.file import SoilFile, parse_soil_file
from studies.soils.soil import Soil, treated

_BUILT_IN = files("studies.soils") / "data"
_LARGEST_FILE = 1_000_000


def builtin_soils() -> list[str]:
    """The names that `load_soil` takes in place of a path."""
    return sorted(entry.name.removesuffix(".toml") for entry in _BUILT_IN.iterdir() if entry.name.endswith(".toml"))


def load_soil(
    source: str | os.PathLike[str],
    *,
    correlation: str = "nearest",
    hold: Iterable[tuple[str, str]] = (),
    strict: bool = False,
    cov: float | Mapping[str, float] | None = None,
) -> Soil:
    """A built-in soil by name, or a soil file by path.

    Args:
        correlation: `nearest` uses the stated correlations, repaired with a warning if they are not valid;
            `keep-pairs` holds the model's slope-intercept pairs in that repair; `independent` ignores them.
        hold: further pairs for a repair to keep.
        strict: refuse a matrix that needs repair.
        cov: a COV for every parameter that the file fixes, or for those named. They become normal and independent.
            A single value leaves out any parameter that is 0 or on a bound of its range.
    """
    origin = os.fspath(source)
    built_in = isinstance(source, str) and source in builtin_soils()
    text = (_BUILT_IN / f"{source}.toml").read_text(encoding="utf-8") if built_in else _read(origin)
    with at_place(origin):
        file = parse_soil_file(text)
        held = file.hold + tuple(hold)
        covs = _stated_covs(file, cov)
        given = file.parameters | {name: uq.Normal(_fixed(file)[name], cov=value) for name, value in covs.items()}
        parameters = treated(file.model, given, file.correlation, correlation, held, strict, file.stay_in_range)
    scattered = list(parameters.names)
    return Soil(
        file.name or Path(origin).stem,
        file.model,
        parameters,
        description=file.description,
        correlation=correlation,
        hold=held,
        stated_correlation=file.correlation.loc[scattered, scattered],
        source=origin,
        text=text,
        fit=file.fit,
        stay_in_range=file.stay_in_range,
        stated_cov=covs,
    )


def _fixed(file: SoilFile) -> dict[str, float]:
    return {name: value for name, value in file.parameters.items() if not isinstance(value, uq.Marginal)}


def _stated_covs(file: SoilFile, cov: float | Mapping[str, float] | None) -> dict[str, float]:
    fixed, about = _fixed(file), file.model.parameters()
    if cov is None:
        return {}
    if not isinstance(cov, Mapping):
        return {name: cov for name, value in fixed.items() if value not in (0, about[name].lower, about[name].upper)}
    for name in cov.keys() - fixed.keys():
        raise InputError(
            f"A COV is stated for {name!r}. The parameters that the file fixes are: {', '.join(fixed) or 'none'}. "
            "Name one of those, or change the scatter in the file."
        )
    return dict(cov)


def _read(path: str) -> str:
    if not os.path.lexists(path):
        raise InputError(
            f"{path!r} is neither a file nor a built-in soil.{suggestion(path, builtin_soils())} "
            f"Give the path of a soil file, or one of {', '.join(builtin_soils())}."
        )
    return read_text(path, "a soil file", _LARGEST_FILE)
