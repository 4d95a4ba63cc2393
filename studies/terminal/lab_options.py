"""The options of every command that reads laboratory files."""

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from studies.common.errors import InputError
from studies.lab.quantities import DIMENSIONS, FORMS
from studies.terminal import parsing
from studies.terminal.options import adding
from studies.terminal.wildcards import matching_files

if TYPE_CHECKING:
    from studies.lab.record import LabTest


def _option(flag: str, metavar: str, text: str, *, repeats: bool = False) -> Any:
    option = Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the files")
    return Annotated[list[str] | None, option] if repeats else Annotated[str | None, option]


_QUANTITIES = (*DIMENSIONS, *FORMS)
_NEXT_PAIR = re.compile(rf",(?=\s*(?:ignore|{'|'.join(_QUANTITIES)})\s*=)")
# The prefix keeps these apart from a command's own parameters.
_OPTIONS = {
    "lab_tests": _option("--test", "NAMES", "Only these tests, by name or glob: TMD1,TMD2 or 'CID*'.", repeats=True),
    "lab_exclude": _option("--exclude", "NAMES", "Leave out these tests, by name or glob.", repeats=True),
    "lab_columns": _option(
        "--column",
        "QUANTITY=HEADING",
        "What a column holds, by heading or position: deviator=Q, axial_strain=1, ignore=Time. "
        "A unit may follow in square brackets.",
        repeats=True,
    ),
    "lab_sigma3": _option(
        "--sigma3",
        "LIST",
        "Effective cell pressures, in order, of the tests that state none: 100,200. NAME=100 overrides a file.",
        repeats=True,
    ),
    "lab_void_ratio": _option(
        "--void-ratio",
        "LIST",
        "Void ratios at the start of shear: one for all, or one for each test in order. NAME=0.7 sets one test.",
        repeats=True,
    ),
    "lab_stress_unit": _option("--stress-unit", "UNIT", "Of stress columns that state none: kPa, MPa, psi, ..."),
    "lab_strain_unit": _option("--strain-unit", "UNIT", "Of strain columns that state none: percent or fraction."),
    "lab_positive": _option("--positive", "SENSE", "What is positive in the file: compression or tension."),
    "lab_volume_positive": _option(
        "--volume-positive", "SENSE", "Which volume change is positive in the file: contraction or dilation."
    ),
    "lab_kind": _option("--kind", "KIND", "drained, undrained, isotropic, oedometer, k0 or summary."),
    "lab_height": _option("--height", "MM", "The specimen's height, to turn displacement into strain."),
    "lab_diameter": _option("--diameter", "MM", "The specimen's diameter, for load and volume change."),
    "lab_encoding": _option("--encoding", "NAME", "Of a text file, such as cp1252 or cp949."),
    "lab_decimal": _option("--decimal", "MARK", "The decimal mark: point or comma."),
}


with_lab_options = adding({name: (annotation, None) for name, annotation in _OPTIONS.items()})
SHARED_WITH_STUDIES = ("sigma3", "void_ratio")
with_other_lab_options = adding(
    {name: (each, None) for name, each in _OPTIONS.items() if name.removeprefix("lab_") not in SHARED_WITH_STUDIES}
)


def read_files(files: list[str], params: dict[str, Any]) -> "list[LabTest]":
    """`params` is the command's `context.params`, whose `unit` is that of --sigma3."""
    options = {name.removeprefix("lab_"): params[name] for name in _OPTIONS if params.get(name)}
    options["columns"], options["ignore_columns"] = _columns(options.get("columns", ()))
    if "sigma3" in options:
        pressures = partial(parsing.cell_pressures, unit=params.get("unit", "kPa"))
        options["sigma3"] = _for_each_test("--sigma3", options["sigma3"], pressures)
    if "void_ratio" in options:
        options["void_ratio"] = _for_each_test("--void-ratio", options["void_ratio"], parsing.void_ratios)
    options |= {size: _millimetres(size, options[size]) for size in ("height", "diameter") if size in options}
    from studies.lab.reading import read_tests

    return read_tests([name for file in files for name in matching_files(file)], **options)


def _columns(texts: list[str]) -> tuple[dict[str, str], list[str]]:
    columns: dict[str, str] = {}
    ignored = []
    # A comma starts another pair only before a quantity, since a heading may hold commas.
    for text in (pair for each in texts for pair in _NEXT_PAIR.split(each)):
        quantity, _, heading = (part.strip() for part in text.partition("="))
        if heading in _QUANTITIES and quantity not in (*_QUANTITIES, "ignore"):
            quantity, heading = heading, quantity
        if not (quantity and heading):
            raise InputError(f"--column: {text!r} is not QUANTITY=HEADING. Write it like --column deviator=Q.")
        if quantity == "ignore":
            ignored.append(heading)
        elif quantity in columns:
            raise InputError(f"--column gives {quantity} twice, as {columns[quantity]!r} and {heading!r}. Keep one.")
        else:
            columns[quantity] = heading
    return columns, ignored


def _for_each_test(
    flag: str, texts: list[str], parse: Callable[[list[str]], list[float]]
) -> list[float] | dict[str, float]:
    entries = [entry.rpartition("=") for entry in ",".join(texts).split(",")]
    values = parse([value for _, _, value in entries])
    names = [name for name, _, _ in entries]
    if any(names) and not all(names):
        raise InputError(f"{flag}: {','.join(texts)!r} names some tests and not others. Write each as NAME=VALUE.")
    return dict(zip(names, values, strict=True)) if any(names) else values


def _millimetres(size: str, text: str) -> float:
    try:
        return float(text.removesuffix("mm"))
    except ValueError:
        raise InputError(f"--{size}: {text!r} is not a number. Give it in mm, like --{size} 100.") from None
