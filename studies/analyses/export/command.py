"""The options of `soiluq export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from studies.common.errors import InputError, require_choice
from studies.common.files import check_writable
from studies.common.scopes import SCOPES
from studies.common.units import stress_unit, to_kpa
from studies.terminal import options, parsing
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import FORMATS, soil_options

# The study has this list too, but the help must not load it.
_PROGRAMS = ("plaxis", "flac", "opensees", "opensees-tcl", "umat")


def command(
    context: typer.Context,
    soil: options.SoilSource,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="WHAT",
            help=f"The program to write for ({', '.join(_PROGRAMS)}), or csv or json. hardening-soil converts a "
            "Duncan-Chang soil to that model.",
        ),
    ] = None,
    fractiles: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Write a set for each of these fractiles, such as 0.05,0.5 or 5%,50%. They are fractiles of each "
            "parameter, or with --design-point, of that result.",
        ),
    ] = None,
    design_point: Annotated[
        str | None,
        typer.Option(
            metavar="RESULT",
            help="Write the most likely set that gives a fractile (5% by default) of this result at the pressure "
            "--pref. The result may be strength, stiffness or any other that `soiluq characteristic` takes.",
        ),
    ] = None,
    samples: Annotated[
        str | None, typer.Option(metavar="N", help="Write N random sets that keep the correlations.")
    ] = None,
    pref: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="The pressure at which sets are checked, design points are found and Duncan-Chang is converted. By "
            "default, 100 kPa.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this file, and not to the screen.")] = None,
    void_ratio: Annotated[
        float | None,
        typer.Option(
            metavar="E",
            help="The void ratio at the pressure --pref. It is checked against the model, and added to each set.",
        ),
    ] = None,
    scope: options.Scope = None,
    seed: options.Seed = 0,
    sampler: options.Sampler = None,
    model: options.Model = None,
    cov: options.Cov = None,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
    unit: options.Unit = "kPa",
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORM",
            help="table, csv or json. If --to names a program, this prints its constants in place of its input file.",
        ),
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a soil's parameters for a finite-element program, or as a table.

    By default it gives the mean parameters. It can also give fractiles of each parameter, random sets that keep the
    correlations, or the design point: the most likely set that gives a characteristic value.

    Example: soiluq export mine.toml --to plaxis --out material.py

    Example: soiluq export mine.toml --design-point strength --pref 200 --to csv
    """
    form, unit = _form(to, form, out), stress_unit(unit)
    asked: dict[str, Any] = {"seed": seed, "sampler": sampler or "plain", "scope": "mean" if scope is None else scope}
    require_choice("--scope", asked["scope"], SCOPES)
    if sampler and samples is None:
        raise InputError("--sampler needs --samples. Add the number of sets, such as --samples 100.")
    if samples is not None:
        asked["samples"] = parsing.sample_count(samples)
    if fractiles is not None:
        asked["fractiles"] = list(map(_probability, fractiles.split(",")))
    asked |= {"void_ratio": void_ratio, "design_point": design_point}
    if pref is not None:
        asked["pref"] = to_kpa(pref, unit)
    if out:
        if out.resolve() == Path(soil).resolve():
            raise InputError(f"{out} is the soil file. Write to another file.")
        check_writable(out, force)
        if to == "opensees" and out.suffix.lower() == ".tcl":
            to = "opensees-tcl"

    keep_compiled_models()
    from studies.analyses.export.run import run_export

    run_export(soil, soil_options(context.params), asked | {"to": None if to in FORMATS else to}, out, form, unit)


def _form(to: str | None, form: str | None, out: Path | None) -> str | None:
    """As asked; otherwise by the file's name; otherwise a table. None stands for a program's own file."""
    if form is not None:
        require_choice("--format", form, FORMATS)
    if to is not None:
        require_choice("--to", to, ("csv", "json", "hardening-soil", *_PROGRAMS))
    if to in FORMATS and form not in (None, to):
        raise InputError(f"--to {to} and --format {form} ask for different forms. Keep one.")
    by_name = {".json": "json", ".csv": "csv"}.get(out.suffix.lower()) if out else None
    usual = None if to in _PROGRAMS else "csv" if out else "table"
    return form or (to if to in FORMATS else None) or by_name or usual


def _probability(text: str) -> float:
    typed = text.strip()
    try:
        value = float(typed.removesuffix("%")) / (100 if typed.endswith("%") else 1)
    except ValueError:
        value = 0
    if not 0 < value < 1:
        raise InputError(f"--fractiles: {typed!r} is not a probability between 0 and 1. Write 0.05,0.95 or 5%,95%.")
    return value
