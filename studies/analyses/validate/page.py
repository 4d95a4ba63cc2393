"""The report of a validation."""

from functools import partial
from typing import Any

from studies.analyses.validate.plots import measured_paths, plot_validation
from studies.analyses.validate.study import Validation
from studies.analyses.validate.tables import validation_summary, validation_tables
from studies.fitting.bands import DRAWS, DRIVEN_DRAWS
from studies.report.critical_state import critical_state_gallery, has_critical_state_line
from studies.report.images import Gallery, render
from studies.report.page import Page
from studies.report.soil_section import correlation_gallery, parameter_table
from studies.soils.writer import soil_text


def page_of(validation: Validation, unit: str) -> Page:
    return Page("validate/page.html", **page_content(validation, unit))


def page_content(validation: Validation, unit: str) -> dict[str, Any]:
    """The content of a validation's page. The report of a fit adds to it."""
    soil = validation.soil
    return {
        "title": soil.name,
        "subject": f"{soil.model.title}, against laboratory tests",
        "summary": validation_summary(validation),
        "warnings": validation.warnings,
        "curves": curve_galleries(validation, unit) + _critical_state(validation, unit),
        "errors": validation_tables(validation, unit),
        "parameters": parameter_table(soil),
        "correlations": correlation_gallery(soil),
        "seed": validation.seed,
        "soil_text": soil.text or soil_text(soil),
    }


def _critical_state(validation: Validation, unit: str) -> list[Gallery]:
    paths = measured_paths(validation) if has_critical_state_line(validation.soil) else []
    return [critical_state_gallery(validation.soil, paths, unit)] if paths else []


def curve_galleries(validation: Validation, unit: str) -> list[Gallery]:
    drawn = (
        f"it holds 90% of {DRAWS - 1:,} random predictions, or of {DRIVEN_DRAWS - 1} for a test that needs "
        "step-by-step integration"
    )
    caption = (
        "Dots are readings, drawn faint after the peak. The line is the soil's mean behaviour. The band is for a new "
        f"specimen: {'it is the 90% range, by FOSM' if validation.is_first_order else drawn}."
    )
    return [
        Gallery(
            output.replace("_", " ").capitalize(),
            caption,
            [
                render(
                    f"{output} of {band.test}",
                    partial(plot_validation, validation, output, test=band.test, unit=unit),
                )
                for band in validation.bands
                if band.output == output
            ],
        )
        for output in sorted({band.output for band in validation.bands})
    ]
