"""The commands of `soiluq`."""

import atexit
import gc
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from studies.analyses.export.command import export
from studies.analyses.inspect.command import inspect
from studies.analyses.reproduce.papers import PAPERS, papers_asked
from studies.common.errors import InputError, require_choice
from studies.terminal import options
from studies.terminal.cache import keep_compiled_models, keep_traced_models
from studies.terminal.lab_options import with_lab_options, with_lab_options_but_sigma3
from studies.terminal.request import FORMATS, Request, check_output_options

BAD_INPUT = 2
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_SOIL_HELP = "A soil file, or a built-in name such as baekma-single."

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"soiluq {version('soiluq')}")
        raise typer.Exit


def _study_request(context: typer.Context) -> Request:
    request = Request.from_options(context.params)
    keep_traced_models()
    return request


@app.callback()
def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How far to trust a soil model's predictions. Start with: soiluq compare --report baekma.html"""
    keep_compiled_models()


@app.command()
@options.with_monte_carlo_options
@options.with_study_options
def predict(
    context: typer.Context,
    soil: Annotated[str, typer.Argument(metavar="SOIL", help=_SOIL_HELP)],
    method: Annotated[str, typer.Option(metavar="NAME", help="fosm, sosm (second order) or mc.")] = "fosm",
    posterior: Annotated[
        Path | None,
        typer.Option(metavar="SOIL.nc", help="Run the draws of a Bayesian fit themselves, in place of a method."),
    ] = None,
) -> None:
    """The mean, sd and COV of what a soil model predicts in a test."""
    request = _study_request(context)
    from studies.analyses.predict.run import run_predict

    run_predict(soil, method, posterior, request)


@app.command()
@with_lab_options_but_sigma3
@options.with_monte_carlo_options
@options.with_study_options
def compare(
    context: typer.Context,
    soils: Annotated[list[str] | None, typer.Argument(metavar="[SOIL SOIL ...]", help=_SOIL_HELP)] = None,
    method: Annotated[str, typer.Option(metavar="LIST", help="Any of fosm, sosm and mc.")] = "fosm,mc",
    models: Annotated[str | None, typer.Option(metavar="LIST", help="Models to fit to --tests, and to rank.")] = None,
    tests: Annotated[list[str] | None, typer.Option(metavar="FILE...", help="Laboratory files, for --models.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="SOIL.toml", help="Write the best of --models here.")] = None,
    fix: options.Fix = None,
    draws: options.Draws = None,
) -> None:
    """Which soil has the lower COV, or which of --models predicts unseen tests best. By default, the Baekma study."""
    if models or tests or out or fix or draws:
        # Every file after the first arrives as an argument.
        given = context.params | {"files": [*(tests or ()), *(soils or ())]}
        unit = check_output_options(given)
        from studies.analyses.compare.choice.run import run_choice

        run_choice(given, unit)
        return
    request = _study_request(context)
    from studies.analyses.predict.run import run_compare

    run_compare(soils or [], [name.strip() for name in method.split(",")], request)


@app.command()
@options.with_study_options
def rank(
    context: typer.Context,
    soil: Annotated[str, typer.Argument(metavar="SOIL", help=_SOIL_HELP)],
    method: Annotated[str, typer.Option(metavar="NAME", help="shapley, sobol, morris, dgsm or local.")] = "shapley",
    sampled: Annotated[
        bool, typer.Option("--sampled", help="Shapley effects of the full model, in place of its linearisation.")
    ] = False,
    groups: options.Groups = False,
    group: options.Group = None,
    output: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="The outputs to rank for. By default, all.")
    ] = None,
) -> None:
    """Which parameters cause the scatter, and which laboratory test to run next."""
    request = _study_request(context)
    from studies.analyses.rank.run import run_rank

    run_rank(context.params, request)


@app.command()
@options.with_study_options
def reliability(
    context: typer.Context,
    soil: Annotated[str, typer.Argument(metavar="SOIL", help=_SOIL_HELP)],
    limit: Annotated[
        str, typer.Option(metavar="RULE", help='Such as "axial_strain>5%". By default, failure before the load.')
    ] = "failure",
    method: Annotated[
        str | None, typer.Option(metavar="LIST", help="Any of form (the default), sorm, importance, subset and mc.")
    ] = None,
) -> None:
    """The probability that an output passes a limit, or that the soil fails before the load."""
    request = _study_request(context)
    from studies.analyses.reliability.run import run_reliability

    run_reliability(soil, limit, [name.strip() for name in method.split(",")] if method else [], request)


@app.command()
@options.with_study_options
def contrast(
    context: typer.Context,
    soils: Annotated[list[str] | None, typer.Argument(metavar="[SOIL SOIL]", help=_SOIL_HELP)] = None,
) -> None:
    """Which parameters make two soils of one model predict differently. With no soils, the Mooan clay study."""
    request = _study_request(context)
    from studies.analyses.contrast.run import run_contrast

    run_contrast(soils or [], context.params["path"] is not None, request)


@app.command()
def design(
    context: typer.Context,
    soil: Annotated[str, typer.Argument(metavar="SOIL", help=_SOIL_HELP)],
    out: Annotated[Path, typer.Option(metavar="DESIGN.csv", help="The file to write.")],
    method: Annotated[str, typer.Option(metavar="NAME", help="mc (moments only), shapley, sobol or morris.")] = "mc",
    samples: Annotated[str, typer.Option(metavar="N", help="Draws for mc; otherwise, blocks of runs.")] = "256",
    groups: options.Groups = False,
    group: options.Group = None,
    cov: options.Cov = None,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
    seed: options.Seed = 0,
    force: options.Force = False,
) -> None:
    """Parameter sets to run in another program, such as a finite-element code. `analyse` takes its results."""
    from studies.analyses.analyse.run import run_design

    run_design(context.params)


@app.command()
def analyse(
    design: Annotated[Path, typer.Argument(metavar="DESIGN.csv", help="The file that `design` wrote.")],
    results: Annotated[Path, typer.Argument(metavar="RESULTS.csv", help="The id and the outputs of each run.")],
    allow_missing: Annotated[bool, typer.Option("--allow-missing", help="Count a missing id as a failed run.")] = False,
    form: options.Format = "table",
) -> None:
    """Moments and ranking from another program's results for a design."""
    require_choice("--format", form, FORMATS)
    from studies.analyses.analyse.run import run_analyse

    run_analyse(design, results, allow_missing, form)


app.command()(inspect)


@app.command()
@with_lab_options
@options.with_output_options
def fit(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Such as lade-single: see `soiluq list`.")],
    files: options.LabFiles,
    out: Annotated[Path | None, typer.Option(metavar="SOIL.toml", help="The soil file to write.")] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="least-squares, classical or bayes.")] = "least-squares",
    fix: options.Fix = None,
    free: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Also fit a parameter that has a default, such as OCR.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The soil's name. By default, the file's.")] = None,
    softening: Annotated[bool, typer.Option("--softening", help="Also fit the readings after the peak.")] = False,
    estimator: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Duncan-Chang's hyperbola: 70-95 (default), 68-95, middle or whole."),
    ] = None,
    middle: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM:TO", help="Its straight middle range by hand: 1%:6%, or TEST=1%:6%."),
    ] = None,
    prior: Annotated[
        str | None, typer.Option(metavar="SOIL", help="For bayes: a soil whose scatter is the prior.")
    ] = None,
    draws: options.Draws = None,
    seed: options.Seed = 0,
) -> None:
    """A soil file, with means and a covariance, from laboratory tests."""
    unit = check_output_options(context.params)
    from studies.analyses.fit.run import run_fit

    run_fit(context.params, unit)


@app.command()
@with_lab_options
@options.with_output_options
def validate(
    context: typer.Context,
    soil: Annotated[str, typer.Argument(metavar="SOIL", help=_SOIL_HELP)],
    files: options.LabFiles,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
    seed: options.Seed = 0,
) -> None:
    """The error of a soil's predictions on laboratory tests, and how many readings its 90% band holds."""
    unit = check_output_options(context.params)
    from studies.analyses.fit.run import run_validate

    run_validate(context.params, unit)


@app.command()
def reproduce(
    context: typer.Context,
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help=f"One of {', '.join(PAPERS)}. By default, all.")
    ] = None,
    form: options.Format = "table",
    report: options.Report = None,
    force: options.Force = False,
) -> None:
    """The figures that five papers print, beside ours, with the reason where they part."""
    papers_asked(paper)
    check_output_options(context.params | {"unit": "kPa"})
    from studies.analyses.reproduce.run import run_reproduce

    run_reproduce(context.params)


app.command()(export)


@app.command("list")
def list_(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="One model, a built-in soil to print as a soil file, or: paths."),
    ] = None,
    form: options.Format = "table",
) -> None:
    """The models, their parameters and the built-in soils."""
    require_choice("--format", form, FORMATS)
    from studies.analyses.list.run import run_list

    run_list(name, form)


def main() -> None:
    # Redirected output would otherwise be in Windows' code page, which cannot hold every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    # Importing and tracing make a million lasting objects, which Python would otherwise search again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        app(prog_name="soiluq")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
