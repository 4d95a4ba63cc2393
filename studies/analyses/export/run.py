"""Running `export`, and printing or writing its sets."""

import io
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from studies.analyses.export.study import Export, export
from studies.common.errors import warnings_held
from studies.common.files import write_atomically
from studies.report.table import frame_table
from studies.soils.library import load_soil
from studies.terminal import output


def run_export(
    source: str, soil_options: dict[str, Any], asked: dict[str, Any], out: Path | None, form: str, unit: str
) -> None:
    with warnings_held():
        found = export(load_soil(source, **soil_options), **asked)
    output.warn(found.warnings)
    if not out:
        _print(found, form, unit)
        return
    with redirect_stdout(io.StringIO()) as printed:
        _print(found, form, unit)
    write_atomically(out, printed.getvalue())
    print(f"{len(found.sets):,} set{'s' * (len(found.sets) > 1)} written to {out}", file=sys.stderr)


def _print(found: Export, form: str, unit: str) -> None:

    frame, soil = found.to_frame(unit), found.soil
    title = f"{soil.name}: {found.settings['sets']} for {found.settings['model']}"
    scatter = {"correlation": soil.correlation, "hold": soil.hold, "cov": dict(soil.stated_cov)}
    output.deliver(
        form,
        tables=lambda: [frame_table(title, frame.astype({"set": str}))],
        frame=frame,
        command="export",
        inputs={"soil": soil.source, "name": soil.name, **found.settings, **scatter, "unit": unit},
        units={name: unit if each == "kPa" else each for name, each in found.units.items()},
        warnings=found.warnings,
    )
