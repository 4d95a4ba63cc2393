"""The report of a fit."""

from functools import partial

from studies.analyses.fit.plots import plot_posterior, plot_regression
from studies.analyses.fit.study import Fit
from studies.analyses.fit.tables import departure_tables, fitted_parameters, intermediate_tables, posterior_tables
from studies.analyses.validate.page import page_content
from studies.report.images import Gallery, render
from studies.report.page import Page


def page_of(fit: Fit, unit: str) -> Page:
    own = {"subject": fit.soil.description, "warnings": fit.warnings, "parameters": fitted_parameters(fit)}
    return Page(
        "fit/page.html",
        **page_content(fit.validation, unit) | own,
        posterior=posterior_gallery(fit),
        intervals=posterior_tables(fit),
        departures=departure_tables(fit),
        regressions=_regression_gallery(fit) if fit.classical and fit.classical.regressions else None,
        intermediate=intermediate_tables(fit),
    )


def _regression_gallery(fit: Fit) -> Gallery:
    assert fit.classical
    caption = "The regressions use all the tests together." + (
        "" if fit.method == "classical" else " The least-squares fit starts from these values."
    )
    images = [render(each.title, partial(plot_regression, each)) for each in fit.classical.regressions]
    return Gallery("Regressions", caption, images)


def posterior_gallery(fit: Fit) -> Gallery | None:
    if not fit.posterior:
        return None
    images = [
        render(f"Prior and posterior of {name}", partial(plot_posterior, fit, name), (3.6, 2.0))
        for name in fit.posterior.prior_draws
    ]
    return Gallery(
        "Prior against posterior",
        "The prior is what was assumed before the tests, and the posterior is what is known after them. Where the "
        "two are alike, the tests do not determine the parameter.",
        images,
    )
