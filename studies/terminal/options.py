"""The options that commands share. They arrive as text, so that our own messages can say what is wrong."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from studies.common.units import KPA_PER_UNIT

_TEST, _SOIL, _SAMPLING, _OUTPUT = "The test", "The soil and its scatter", "Sampling", "Output"

SOIL_HELP = "A soil file, a CSV file or workbook of parameter statistics, or a built-in soil such as baekma-single."
SoilSource = Annotated[str, Argument(metavar="SOIL", help=SOIL_HELP)]
LabFiles = Annotated[
    list[str], Argument(metavar="FILE...", help="Laboratory files. `soiluq inspect` shows how they are read.")
]
Sigma3 = Annotated[
    list[str] | None,
    Option(metavar="LIST", help="The effective cell pressures, such as 100,200.", rich_help_panel=_TEST),
]
Deviator = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="The deviator stresses at which to predict the strains, such as 150,250. To give each cell pressure its "
        'own list, put semicolons between the lists: "150,250;300,500".',
        rich_help_panel=_TEST,
    ),
]
Strain = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="The axial strains at which to predict the deviator stress, such as 0.01,0.05 or 1%,5%.",
        rich_help_panel=_TEST,
    ),
]
Stress = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="The stresses of a compression test in the order applied, such as 200,400,100. They are vertical "
        "stresses in an oedometer, and all-round stresses in an isotropic test.",
        rich_help_panel=_TEST,
    ),
]
LoadingPath = Annotated[
    str | None,
    Option(
        "--path",
        metavar="PATH",
        help="The kind of test: drained (the default), undrained, oedometer, plane-strain or another from `soiluq "
        "list paths`. You may also name a TOML file of your own loading stages.",
        rich_help_panel=_TEST,
    ),
]
B = Annotated[
    float | None,
    Option(
        "--b",
        metavar="B",
        help="For a cubical (true triaxial) path: the ratio b = (sigma2 - sigma3) / (sigma1 - sigma3).",
        rich_help_panel=_TEST,
    ),
]
K0 = Annotated[
    float | None,
    Option(
        "--k0",
        metavar="K",
        help="The ratio of lateral to axial stress at the start of the test. By default 1, an isotropic start.",
        rich_help_panel=_TEST,
    ),
]
Ocr = Annotated[
    float | None,
    Option(
        "--ocr",
        metavar="R",
        help="The overconsolidation ratio: the specimen has carried R times its starting stress before the test.",
        rich_help_panel=_TEST,
    ),
]
VoidRatio = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="The specimen's void ratio at the start of the test: one value, or one for each cell pressure. Models "
        "that do not depend on density ignore it.",
        rich_help_panel=_TEST,
    ),
]
VoidRatioSd = Annotated[
    float | None,
    Option(metavar="SD", help="The standard deviation of --void-ratio, if it is uncertain.", rich_help_panel=_TEST),
]
Unit = Annotated[
    str,
    Option(
        "--unit",
        metavar="UNIT",
        help=f"The unit of the stresses that you type and that are printed: {', '.join(KPA_PER_UNIT)}.",
        rich_help_panel=_TEST,
    ),
]
Parts = Annotated[
    bool, Option("--parts", help="Also give the elastic and plastic parts of each strain.", rich_help_panel=_OUTPUT)
]

Correlation = Annotated[
    str,
    Option(
        metavar="HOW",
        help="How to treat the correlations between parameters. nearest: use them as stated, or the nearest valid "
        "matrix if they contradict each other. keep-pairs: the same, but a repair keeps the correlation between "
        "the slope and intercept of each regression. independent: ignore them.",
        rich_help_panel=_SOIL,
    ),
]
Hold = Annotated[
    list[str] | None,
    Option(
        metavar="A:B",
        help="Pairs of parameters whose correlation must not change if the matrix is repaired, such as eta1:m,Kur:n.",
        rich_help_panel=_SOIL,
    ),
]
Cov = Annotated[
    str | None,
    Option(
        "--cov",
        metavar="COV",
        help="A coefficient of variation for parameters that have no scatter in the soil file: 0.1 for all of them, "
        "or eta1=0.05,Kur=0.2.",
        rich_help_panel=_SOIL,
    ),
]
Model = Annotated[
    str | None,
    Option(
        "--model",
        metavar="MODEL",
        help="The model that a table of statistics describes, if its parameter names suit more than one.",
        rich_help_panel=_SOIL,
    ),
]
Scope = Annotated[
    str | None,
    Option(
        metavar="WHAT",
        help="What the result describes. mean (the default): the soil's mean behaviour. specimen: one new specimen "
        "of a fitted soil, which adds the scatter between specimens and the model error.",
        rich_help_panel=_SOIL,
    ),
]
Strict = Annotated[
    bool,
    Option(
        "--strict",
        help="Stop with an error if the correlation matrix is invalid. Otherwise it is repaired.",
        rich_help_panel=_SOIL,
    ),
]

Samples = Annotated[
    str | None,
    Option(
        metavar="N",
        help="The number of draws (random sets of parameters), such as 1e6. Monte Carlo takes 100,000 by default, or "
        "5,000 for a test that needs step-by-step integration.",
        rich_help_panel=_SAMPLING,
    ),
]
Seed = Annotated[
    int,
    Option(
        min=0,
        metavar="S",
        help="The seed of the random numbers. The same seed gives the same results.",
        rich_help_panel=_SAMPLING,
    ),
]
Sampler = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="How the draws are spread: plain (at random), lhs (Latin hypercube) or sobol (Sobol' sequence).",
        rich_help_panel=_SAMPLING,
    ),
]
ControlVariate = Annotated[
    bool,
    Option(
        "--control-variate",
        help="For --method mc: reduce the sampling error of the means, with the model's Taylor expansion as a "
        "control variate. It works best with --sampler sobol.",
        rich_help_panel=_SAMPLING,
    ),
]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Run the draws on the Dask cluster at this address, such as tcp://HOST:8786.",
        rich_help_panel=_SAMPLING,
    ),
]

Groups = Annotated[
    bool,
    Option("--groups", help="Rank the model's groups of parameters (elastic, failure and so on), and not each one."),
]
Group = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=A,B",
        help="Rank these parameters together under one name, such as strength=eta1,m. Repeat for more groups.",
    ),
]

Fix = Annotated[
    list[str] | None,
    Option(metavar="NAME=VALUE", help="Keep these parameters at your own values in the fit, such as nu=0.2,n=0.5."),
]
Draws = Annotated[
    int | None,
    Option(
        min=100, metavar="N", help="For a Bayesian fit: the least number of draws from the posterior. 1600 by default."
    ),
]

Format = Annotated[
    str,
    Option("--format", metavar="FORM", help="How to print the result: table, csv or json.", rich_help_panel=_OUTPUT),
]
Report = Annotated[
    Path | None,
    Option(metavar="FILE.html", help="Also write a report with plots, as one HTML file.", rich_help_panel=_OUTPUT),
]
Force = Annotated[
    bool,
    Option(
        "--force",
        help="Overwrite existing files. An earlier soiluq report is overwritten even without this.",
        rich_help_panel=_OUTPUT,
    ),
]

Command = Callable[..., None]


def adding(options: Mapping[str, tuple[Any, Any]]) -> Callable[[Command], Command]:
    """A decorator that gives a command these (annotation, default) options. It finds them in `context.params`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            command(**{name: value for name, value in arguments.items() if name not in options})

        signature = inspect.signature(command)
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for name, (annotation, default) in options.items()
        ]
        wrapper.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
        wrapper.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
        return wrapper

    return decorate


_OUTPUT_OPTIONS = {"unit": (Unit, "kPa"), "form": (Format, "table"), "report": (Report, None), "force": (Force, False)}
with_output_options = adding(_OUTPUT_OPTIONS)
with_monte_carlo_options = adding({"control_variate": (ControlVariate, False), "scheduler": (Scheduler, None)})
with_scope_option = adding({"scope": (Scope, None)})
with_scheduler_option = adding({"scheduler": (Scheduler, None)})
with_study_options = adding(
    {
        "sigma3": (Sigma3, None),
        "deviator": (Deviator, None),
        "strain": (Strain, None),
        "stress": (Stress, None),
        "path": (LoadingPath, None),
        "b": (B, None),
        "k0": (K0, None),
        "ocr": (Ocr, None),
        "void_ratio": (VoidRatio, None),
        "void_ratio_sd": (VoidRatioSd, None),
        "model": (Model, None),
        "cov": (Cov, None),
        "correlation": (Correlation, "nearest"),
        "hold": (Hold, None),
        "strict": (Strict, False),
        "samples": (Samples, None),
        "seed": (Seed, 0),
        "sampler": (Sampler, None),
        "parts": (Parts, False),
        **_OUTPUT_OPTIONS,
    }
)
