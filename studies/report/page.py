"""One self-contained HTML page for a study."""

import os
from importlib import import_module
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from studies.common.errors import InputError
from studies.common.files import write_atomically
from studies.common.units import stress_unit
from studies.common.versions import versions
from studies.report.table import Table
from studies.report.target import check_report_path


class Page:
    """What an analysis hands over for its report. The template is a shared one, or `<command>/page.html`."""

    def __init__(self, template: str, *, title: str, **content: Any) -> None:
        self.template, self.content = template, {"title": title, **content}


def write_report(
    study: object, path: str | os.PathLike[str], *, unit: str = "kPa", command: str = "", force: bool = False
) -> None:
    """Write a study's report, with its verdict, plots and tables, as one HTML file that needs no other.

    Args:
        study: The result of a study, such as `predict`, `compare`, `assess` or `settle`.
        path: The file to write. An earlier soiluq report there is replaced.
        unit: The unit of the stresses shown.
        command: Text to show as the way to repeat the study.
        force: Whether to replace a file that is not a soiluq report.

    Raises:
        InputError: If `study` has no report, or the file may not be written.
    """
    # A result's page is the `page_of` beside its class, so that no list of the kinds of result is needed.
    folder = type(study).__module__.rpartition(".")[0]
    if not (folder.startswith("studies.analyses.") and find_spec(f"{folder}.page")):
        raise InputError(
            f"A {type(study).__name__} has no report. Give the result of a study, such as studies.predict."
        )
    write_page(import_module(f"{folder}.page").page_of(study, stress_unit(unit)), Path(path), command, force)


def write_page(page: Page, path: Path, command: str, force: bool) -> None:
    check_report_path(path, force)
    template = templates("studies", "analyses").get_template(page.template)
    write_atomically(path, template.render(versions=versions(), command=command, **page.content))


def templates(package: str, folder: str = "templates") -> jinja2.Environment:
    """The templates in that folder, together with the parts that all pages share. Users' text is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader("studies.report"), jinja2.PackageLoader(package, folder)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["spans"] = _spans
    return environment


def _spans(table: Table) -> list[tuple[str, int]]:
    return [(group, len(list(columns))) for group, columns in groupby(table.columns, lambda column: column.group)]
