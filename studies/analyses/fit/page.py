"""The HTML page of a fit or a validation."""

from functools import partial
from pathlib import Path

from studies.analyses.fit.plots import posterior_gallery, posterior_tables
from studies.analyses.fit.study import Fit
from studies.analyses.predict.galleries import correlation_gallery
from studies.analyses.predict.tables import parameter_table
from studies.analyses.validate.plots import plot_regression, plot_validation
from studies.analyses.validate.study import Validation
from studies.analyses.validate.tables import (
    fitted_parameters,
    intermediate_tables,
    validation_summary,
    validation_tables,
)
from studies.fitting.bands import DRAWS, DRIVEN_DRAWS
from studies.report.html import Gallery, render, write_page
from studies.soils.writer import soil_text


def write_fit_page(study: Fit | Validation, path: Path, unit: str, command: str, force: bool) -> None:
    fit = study if isinstance(study, Fit) else None
    validation = study.validation if isinstance(study, Fit) else study
    soil = validation.soil
    write_page(
        path,
        "validate/page.html",
        title=soil.name,
        force=force,
        subject=soil.description if fit else f"{soil.model.title}, against laboratory tests",
        summary=validation_summary(validation),
        warnings=study.warnings,
        curves=curve_galleries(validation, unit),
        errors=validation_tables(validation, unit),
        parameters=fitted_parameters(fit) if fit else parameter_table(soil),
        posterior=posterior_gallery(fit) if fit else None,
        intervals=posterior_tables(fit) if fit else [],
        correlations=correlation_gallery(soil),
        regressions=_regression_gallery(fit) if fit and fit.classical and fit.classical.regressions else None,
        intermediate=intermediate_tables(fit) if fit else [],
        command=command,
        seed=validation.seed,
        soil_text=soil.text or soil_text(soil),
    )


def curve_galleries(validation: Validation, unit: str) -> list[Gallery]:
    caption = (
        "Dots are readings, faint after the peak. The line is the soil's mean behaviour. The band is for a new "
        f"specimen: 90% of {DRAWS - 1:,} predictions, or of {DRIVEN_DRAWS - 1} where the test needs the driver."
    )
    return [
        Gallery(
            output.replace("_", " ").capitalize(),
            caption,
            [
                render(
                    f"{output} of {trace.test}",
                    partial(plot_validation, validation, output, test=trace.test, unit=unit),
                )
                for trace in validation.traces
                if trace.output == output
            ],
        )
        for output in sorted({trace.output for trace in validation.traces})
    ]


def _regression_gallery(fit: Fit) -> Gallery:
    assert fit.classical
    caption = "On the tests together." + ("" if fit.method == "classical" else " Least squares starts from these.")
    images = [render(each.title, partial(plot_regression, each)) for each in fit.classical.regressions]
    return Gallery("Regressions", caption, images)
