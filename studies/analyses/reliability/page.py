"""One self-contained HTML page for a reliability study."""

from functools import partial

from studies.analyses.reliability.plots import plot_fragility
from studies.analyses.reliability.study import Reliability
from studies.analyses.reliability.tables import design_tables, probability_table, probability_text
from studies.common.scopes import WHICH_SCOPE
from studies.common.units import amount_text
from studies.report.images import Gallery, Image, render
from studies.report.labels import panel_pressures, panel_title
from studies.report.page import Page
from studies.report.soil_section import soil_sections
from uq.reliability.analysis import METHODS


def page_of(study: Reliability, unit: str) -> Page:
    caption = (
        "A circle is a sampled probability, with its 95% confidence interval. A triangle is only a bound, and points "
        "towards the true value."
    )
    return Page(
        "report.html",
        title=study.soil.name,
        subtitle=f"Reliability in {study.test.title}",
        verdict=[*(summary_of(each, unit) for each in study.in_both_scopes), _meaning(study)],
        summaries=[],
        galleries=[Gallery(_subject(each, unit), caption, _panels(each, unit)) for each in study.in_both_scopes],
        results=[probability_table(study, unit), *design_tables(study, unit)],
        soils=soil_sections([study.soil]),
        warnings=study.warnings(unit),
        inputs=study.inputs(unit),
    )


def _subject(study: Reliability, unit: str) -> str:
    whose = {"mean": " for the soil's mean", "specimen": " for a new specimen"}[study.scope] if study.again else ""
    return f"Probability of {study.event(unit)}{',' * bool(whose)}{whose}"


def _panels(study: Reliability, unit: str) -> list[Image]:
    return [
        render(
            f"{_subject(study, unit)} {panel_title(cell, unit)}", partial(plot_fragility, study, sigma3=cell, unit=unit)
        )
        for cell in panel_pressures(study.test)
    ]


def _meaning(study: Reliability) -> str:
    source = WHICH_SCOPE if study.again else "The probability comes from the scatter of the parameters alone."
    cautions = " Read the warnings before you use the result." if study.warnings() else ""
    return (
        f"{source} A small probability depends strongly on the tails of the distributions that were assumed.{cautions}"
    )


def summary_of(study: Reliability, unit: str) -> str:
    method, result = next(iter(study.results.items()))
    rows = result.to_frame().dropna(subset="probability").sort_values("probability")
    if rows.empty:
        return "No point has a probability. The warnings say why."

    def at(position: int) -> str:
        row = rows.iloc[position]
        load = f"{study.test.control.replace('_', ' ')} {amount_text(study.test.control, row['at'], unit)}"
        probability = probability_text(row["probability"], row["bound"])
        return f"{probability} at {load}" + (
            "" if study.test.is_one_curve else f" ({panel_title(row['sigma3'], unit)})"
        )

    span = at(0) if len(rows) == 1 else f"from {at(0)} to {at(-1)}"
    return f"{_subject(study, unit)} ({METHODS[method]}): {span}."
