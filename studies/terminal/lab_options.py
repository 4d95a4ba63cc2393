"""The options of every command that reads laboratory files."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from studies.common.errors import InputError
from studies.lab.quantities import DIMENSIONS, FORMS
from studies.terminal import parsing
from studies.terminal.options import adding
from studies.terminal.wildcards import matching_files

if TYPE_CHECKING:
    from studies.lab.record import LabTest


def _option(flag: str, metavar: str, text: str) -> Any:
    return Annotated[list[str] | None, Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the files")]


_QUANTITIES = (*DIMENSIONS, *FORMS)
_NEXT_PAIR = re.compile(rf",(?=\s*(?:ignore|{'|'.join(_QUANTITIES)})\s*=)")
_BY_TEST = ("tests", "exclude", "sigma3", "void_ratio")
_LISTS = (*_BY_TEST, "columns")
_Typed = dict[str, list[str]]
# The prefix keeps these apart from a command's own parameters.
_OPTIONS = {
    "lab_tests": _option(
        "--test", "NAMES", "Use only these tests, such as TMD1,TMD2. In 'CID*', the star is any text."
    ),
    "lab_exclude": _option("--exclude", "NAMES", "Leave out these tests, named as for --test."),
    "lab_sigma3": _option(
        "--sigma3",
        "LIST",
        "The effective cell pressures of the tests whose files state none, in order: 100,200. NAME=100 sets that of "
        "one test, whatever its file says.",
    ),
    "lab_void_ratio": _option(
        "--void-ratio",
        "LIST",
        "The void ratios at the start of shear: one for all, or one for each test in order. NAME=0.7 sets one test's.",
    ),
    "lab_columns": _option(
        "--column",
        "QUANTITY=HEADING",
        "What a column holds, by its heading or its position: deviator=Q, axial_strain=1, ignore=Time. A unit may "
        "follow in square brackets. To give this option or any below it for one file alone, put the file's name and a "
        "colon first: 'a.csv:deviator=3[MPa]'.",
    ),
    "lab_stress_unit": _option("--stress-unit", "UNIT", "The unit of stress columns that state none, such as MPa."),
    "lab_strain_unit": _option(
        "--strain-unit", "UNIT", "The unit of strain columns that state none: percent or fraction."
    ),
    "lab_positive": _option("--positive", "SENSE", "Which is positive in the file: compression or tension."),
    "lab_volume_positive": _option(
        "--volume-positive", "SENSE", "Which volume change is positive in the file: contraction or dilation."
    ),
    "lab_kind": _option(
        "--kind", "KIND", "The kind of test: drained, undrained, isotropic, oedometer, k0, or summary (failure points)."
    ),
    "lab_height": _option("--height", "MM", "The specimen's height, which turns displacement into strain."),
    "lab_diameter": _option(
        "--diameter", "MM", "The specimen's diameter, which turns load into stress and volume change into strain."
    ),
    "lab_encoding": _option("--encoding", "NAME", "The character encoding of a text file, such as cp1252 or cp949."),
    "lab_decimal": _option("--decimal", "MARK", "The decimal mark in the file: point or comma."),
}


with_lab_options = adding({name: (annotation, None) for name, annotation in _OPTIONS.items()})
SHARED_WITH_STUDIES = ("sigma3", "void_ratio")
with_other_lab_options = adding(
    {name: (each, None) for name, each in _OPTIONS.items() if name.removeprefix("lab_") not in SHARED_WITH_STUDIES}
)


def read_files(files: list[str], params: dict[str, Any]) -> "list[LabTest]":
    """`params` is the command's `context.params`, whose `unit` is that of --sigma3."""
    files = [name for file in files for name in matching_files(file)]
    typed = {name.removeprefix("lab_"): list(params[name]) for name in _OPTIONS if params.get(name)}
    general, by_file = _by_file(typed, files)
    options = reading_options(general, params.get("unit", "kPa"))
    options["by_file"] = {file: reading_options(own) for file, own in by_file.items()}
    from studies.lab.reading import read_tests

    return read_tests(files, **options)


def flag_of(option: str) -> str:
    """The flag that gives one of `read_tests`'s options."""
    return {"tests": "--test", "columns": "--column"}.get(option, f"--{option.replace('_', '-')}")


def reading_options(typed: _Typed, unit: str = "kPa") -> dict[str, Any]:
    """From the texts of the options to the arguments of `read_tests`. Of a single value given twice, the last holds."""
    options: dict[str, Any] = {
        name: texts if name in _LISTS else texts[-1] for name, texts in typed.items() if name in _LISTS or texts[-1]
    }
    options["columns"], options["ignore_columns"] = _columns(options.get("columns", ()))
    if "sigma3" in options:
        options["sigma3"] = _for_each_test("--sigma3", options["sigma3"], partial(parsing.cell_pressures, unit=unit))
    if "void_ratio" in options:
        options["void_ratio"] = _for_each_test("--void-ratio", options["void_ratio"], parsing.void_ratios)
    return options | {size: _millimetres(size, options[size]) for size in ("height", "diameter") if size in options}


def _by_file(typed: _Typed, files: list[str]) -> tuple[_Typed, dict[str, _Typed]]:
    """Sets apart the values that start with a file's name and a colon. The name may be with or without its folder."""
    general: _Typed = defaultdict(list)
    by_file: dict[str, _Typed] = defaultdict(lambda: defaultdict(list))
    for name, text in ((name, text) for name, texts in typed.items() for text in texts):
        prefixes = {
            file: start for file in files for start in (f"{Path(file).name}:", f"{file}:") if text.startswith(start)
        }
        if prefixes and name not in _BY_TEST:
            for file, prefix in prefixes.items():
                by_file[file][name].append(text.removeprefix(prefix))
        else:
            general[name].append(text)
    return general, by_file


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
    # A name that is spelt exactly, as =NAME, may hold commas.
    entries = [entry.rpartition("=") for text in texts for entry in ([text] if text[:1] == "=" else text.split(","))]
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
