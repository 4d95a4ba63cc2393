"""The page as HTML, in regions that the browser's script replaces when they change."""

import hashlib
import re
from collections.abc import Iterable
from importlib.resources import files

import models
from models.paths.named import PATHS
from studies.app.lanes import CANCELLED
from studies.app.steps import columns
from studies.app.steps.downloads import TARGETS
from studies.app.steps.footing import LAYER_FIELDS
from studies.app.steps.soils import built_in
from studies.app.workspace import Workspace
from studies.common.units import KPA_PER_UNIT, significant
from studies.common.versions import versions
from studies.lab.options import CHOICES
from studies.report.page import templates
from studies.sheets import limits

REGIONS = ("files", "curves", "assessing", "question", "answers", "footing", "downloads")


def _count_in(progress: str) -> tuple[str, ...]:
    """The "3 of 8" of a message on progress, for the bar."""
    found = re.search(r"(\d[\d,]*) of (\d[\d,]*)", progress)
    return tuple(each.replace(",", "") for each in found.groups()) if found else ()


def _named_in(flags: Iterable[str], messages: Iterable[str]) -> bool:
    return any(re.search(rf"--{flag}\b", message) for message in messages for flag in flags)


_ENVIRONMENT = templates("studies.app")
_ENVIRONMENT.filters |= {"significant": significant, "count_in": _count_in}
_ENVIRONMENT.globals |= {
    "models": models.registered_models(),
    "built_in": built_in,
    "paths": {name: path.title for name, path in PATHS.items()},
    "units": KPA_PER_UNIT,
    "columns": columns,
    "choices": CHOICES,
    "targets": TARGETS,
    "layer_fields": LAYER_FIELDS,
    "cancelled": CANCELLED,
    "named_in": _named_in,
}


def regions_of(workspace: Workspace) -> dict[str, tuple[str, str]]:
    """The digest and the HTML of each region."""
    texts = {name: _ENVIRONMENT.get_template(f"{name}.html").render(work=workspace) for name in REGIONS}
    return {name: (hashlib.sha256(text.encode()).hexdigest()[:16], text) for name, text in texts.items()}


def whole_page(workspace: Workspace) -> str:
    return _ENVIRONMENT.get_template("app.html").render(
        regions=regions_of(workspace),
        count=workspace.news.count,
        run=workspace.run,
        version=versions()["soiluq"],
        largest=limits.FILE_BYTES,
        too_large=limits.too_large(),
    )


def style_sheet() -> str:
    """The page looks like the reports, and adds what its forms need."""
    sheets = (files("studies.report") / "templates" / "report.css", files("studies.app") / "static" / "app.css")
    return "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
