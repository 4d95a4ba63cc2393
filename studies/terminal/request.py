"""The options of a study, checked before anything slow starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any, Self

from studies.common.errors import InputError, require_choice
from studies.common.files import check_writable
from studies.common.scopes import SCOPES
from studies.common.units import stress_unit
from studies.report.target import check_report_path
from studies.terminal import parsing

FORMATS = ("table", "csv", "json")


def posterior_path(soil_file: Path) -> Path:
    return soil_file.with_suffix(".nc")


def check_output_options(given: dict[str, Any]) -> str:
    """Check the format, the unit and the files to be written. Returns the unit's standard name."""
    require_choice("--format", given["form"], FORMATS)
    out, report = (Path(given[key]) if given.get(key) else None for key in ("out", "report"))
    if out and report and out.resolve() == report.resolve():
        raise InputError(f"--out and --report both name {out}. Give them different files.")
    for written in filter(None, (out, report)):
        if any(written.resolve() == Path(source).resolve() for source in given.get("files") or []):
            raise InputError(f"{written} is one of the laboratory files. Write to another file.")
    if out:
        check_writable(out, given["force"])
    if out and (given.get("method") == "bayes" or given.get("models")):
        if posterior_path(out) in (out, report):
            raise InputError(
                f"The posterior will go to {posterior_path(out)}, which is also named for another output. Give --out "
                "a name that ends in .toml, and --report one that ends in .html."
            )
        check_writable(posterior_path(out), given["force"])
    if report:
        check_report_path(report, given["force"])
    return stress_unit(given["unit"])


def soil_options(given: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `load_soil`, from a command's options."""
    hold, cov = parsing.held_pairs(given["hold"] or []), parsing.stated_cov(given["cov"])
    return {
        "correlation": given["correlation"],
        "hold": hold,
        "strict": given["strict"],
        "cov": cov,
        "model": given["model"],
    }


def options_for_each(sources: Sequence[str], options: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Each of several soils with its options. --model names one model for them all, or one for each."""
    names = [name.strip() or None for name in (options["model"] or "").split(",")]
    if len(names) not in (1, len(sources)):
        raise InputError(f"--model names {len(names)} models for {len(sources)} soils. Name one, or one for each.")
    return [(source, options | {"model": name}) for source, name in zip(sources, cycle(names))]


def _void_ratio(given: dict[str, Any]) -> tuple[list[float] | None, float | None]:
    values, sd = parsing.void_ratios(given["void_ratio"]) if given["void_ratio"] else None, given["void_ratio_sd"]
    if sd is not None and len(set(values or ())) != 1:
        raise InputError(
            "--void-ratio-sd is the scatter of one void ratio. Give that void ratio too, such as --void-ratio 0.7."
        )
    if values and sd is not None and not 0 <= sd < values[0] / 2:
        raise InputError(f"--void-ratio-sd is {sd:g}. Give 0 or more, and under half the void ratio, such as 0.02.")
    return values, sd


@dataclass(frozen=True)
class Request:
    """The options that the studies of an element test share, parsed. Stresses are in kPa."""

    sigma3: list[float] | None
    points: dict[str, list[list[float]]]
    """One of `deviator`, `strain` and `stress`, or none."""
    path: str
    start: dict[str, float]
    """Those of `b`, `k0` and `ocr` that were given."""
    void_ratio: list[float] | None
    void_ratio_sd: float | None
    soil_options: dict[str, Any]
    study_options: dict[str, Any]
    scheduler: str | None
    unit: str
    form: str
    report: Path | None
    force: bool

    @classmethod
    def from_options(cls, given: dict[str, Any]) -> Self:
        unit, kinds = check_output_options(given), [kind for kind in ("deviator", "strain", "stress") if given[kind]]
        if len(kinds) > 1:
            raise InputError(f"Both --{kinds[0]} and --{kinds[1]} are given. Keep one: the other is then predicted.")
        sigma3 = parsing.cell_pressures(given["sigma3"], unit) if given["sigma3"] else None
        path = given["path"] or "drained"
        points = {
            kind: parsing.points(kind, given[kind], unit, len(sigma3 or [0]), path != "drained") for kind in kinds
        }
        study = {
            key: given[key]
            for key in ("seed", "sampler", "parts", "control_variate", "scope")
            if given.get(key) is not None
        }
        require_choice("--scope", study.get("scope", "mean"), SCOPES)
        if given["samples"] is not None:
            study["samples"] = parsing.sample_count(given["samples"])
        return cls(
            sigma3,
            points,
            path,
            {key: given[key] for key in ("b", "k0", "ocr") if given[key] is not None},
            *_void_ratio(given),
            soil_options=soil_options(given),
            study_options=study,
            scheduler=given.get("scheduler"),
            unit=unit,
            form=given["form"],
            report=Path(given["report"]) if given["report"] else None,
            force=given["force"],
        )
