"""The options that commands share. They arrive as text, so that our own messages can say what is wrong."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from studies.common.units import KPA_PER_UNIT

_TEST, _SOIL, _SAMPLING, _OUTPUT = "The test", "Scatter", "Sampling", "Output"

SOIL_HELP = "A soil file, a CSV file or workbook of statistics, or a built-in name such as baekma-single."
SoilSource = Annotated[str, Argument(metavar="SOIL", help=SOIL_HELP)]
LabFiles = Annotated[
    list[str], Argument(metavar="FILE...", help="Laboratory files. `soiluq inspect` shows how they are read.")
]
Sigma3 = Annotated[
    list[str] | None, Option(metavar="LIST", help="Effective cell pressures: 100,200.", rich_help_panel=_TEST)
]
Deviator = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help='Deviators at which to give strains: 150,250. For a list at each pressure: "150,250;300,500".',
        rich_help_panel=_TEST,
    ),
]
Strain = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="Axial strains at which to give the deviator: 0.01,0.05 or 1%,5%.",
        rich_help_panel=_TEST,
    ),
]
Stress = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="In turn, the vertical stresses in an oedometer, or the isotropic ones: 200,400,100.",
        rich_help_panel=_TEST,
    ),
]
LoadingPath = Annotated[
    str | None,
    Option(
        "--path",
        metavar="PATH",
        help="drained (the default), undrained, oedometer, plane-strain and more: see `soiluq list paths`. "
        "Or a TOML file of stages.",
        rich_help_panel=_TEST,
    ),
]
B = Annotated[float | None, Option("--b", metavar="B", help="b, for the cubical paths.", rich_help_panel=_TEST)]
K0 = Annotated[
    float | None, Option("--k0", metavar="K", help="sigma3 over the axial stress at the start.", rich_help_panel=_TEST)
]
Ocr = Annotated[
    float | None,
    Option("--ocr", metavar="R", help="It has borne R times its starting stress.", rich_help_panel=_TEST),
]
VoidRatio = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="The specimen's void ratio at the start: one, or one for each pressure. Many models have no use for it.",
        rich_help_panel=_TEST,
    ),
]
VoidRatioSd = Annotated[
    float | None, Option(metavar="SD", help="The scatter of that void ratio, as an sd.", rich_help_panel=_TEST)
]
Unit = Annotated[
    str,
    Option(
        "--unit",
        metavar="UNIT",
        help=f"Of stresses typed and printed: {', '.join(KPA_PER_UNIT)}.",
        rich_help_panel=_TEST,
    ),
]
Parts = Annotated[
    bool, Option("--parts", help="Split strains into elastic and plastic parts.", rich_help_panel=_OUTPUT)
]

Correlation = Annotated[
    str,
    Option(
        metavar="HOW",
        help="nearest: repair an invalid matrix. keep-pairs: hold slope-intercept pairs in the repair. "
        "independent: ignore correlations.",
        rich_help_panel=_SOIL,
    ),
]
Hold = Annotated[
    list[str] | None,
    Option(metavar="A:B", help="Pairs that a repair must keep: eta1:m,Kur:n.", rich_help_panel=_SOIL),
]
Cov = Annotated[
    str | None,
    Option(
        "--cov",
        metavar="COV",
        help="Your own scatter for parameters that the soil fixes: 0.1, or eta1=0.05,Kur=0.2.",
        rich_help_panel=_SOIL,
    ),
]
Model = Annotated[
    str | None,
    Option("--model", metavar="MODEL", help="For a table whose parameters fit several models.", rich_help_panel=_SOIL),
]
Scope = Annotated[
    str | None,
    Option(
        metavar="WHAT",
        help="mean (the default): the soil's mean behaviour. specimen: one new specimen of a fitted soil.",
        rich_help_panel=_SOIL,
    ),
]
Strict = Annotated[bool, Option("--strict", help="Refuse a matrix that needs repair.", rich_help_panel=_SOIL)]

Samples = Annotated[
    str | None,
    Option(metavar="N", help="The number of draws, such as 1e6. For mc, 1e5 by default.", rich_help_panel=_SAMPLING),
]
Seed = Annotated[int, Option(min=0, metavar="S", help="The same seed gives the same draws.", rich_help_panel=_SAMPLING)]
Sampler = Annotated[
    str | None, Option(metavar="NAME", help="plain, lhs (Latin hypercube) or sobol.", rich_help_panel=_SAMPLING)
]
ControlVariate = Annotated[
    bool,
    Option(
        "--control-variate",
        help="For mc: sharpen the means with the Taylor model. Best with --sampler sobol.",
        rich_help_panel=_SAMPLING,
    ),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Sample on this Dask cluster, tcp://HOST:8786.", rich_help_panel=_SAMPLING),
]

Groups = Annotated[bool, Option("--groups", help="Rank the model's groups: elastic, failure and so on.")]
Group = Annotated[list[str] | None, Option(metavar="NAME=A,B", help="Rank these parameters as one: strength=eta1,m.")]

Fix = Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="Hold parameters in a fit: nu=0.2,n=0.5.")]
Draws = Annotated[
    int | None, Option(min=100, metavar="N", help="The least number of posterior draws. 1600 by default.")
]

Format = Annotated[str, Option("--format", metavar="FORM", help="table, csv or json.", rich_help_panel=_OUTPUT)]
Report = Annotated[
    Path | None,
    Option(metavar="FILE.html", help="Also write a self-contained report.", rich_help_panel=_OUTPUT),
]
Force = Annotated[
    bool,
    Option(
        "--force", help="Replace existing files. A report may replace a report without it.", rich_help_panel=_OUTPUT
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
