"""One self-contained HTML page for a settlement study."""

from functools import partial

from studies.analyses.settle.cautions import point_counts
from studies.analyses.settle.plots import plot_by_depth, plot_causes, plot_profile, plot_settlement
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.solving import shape_of
from studies.analyses.settle.tables import layer_table, ranked, ranking_tables, result_tables
from studies.common.errors import InputError
from studies.common.units import stress_text
from studies.report.images import Gallery, render
from studies.report.page import Page
from studies.report.soil_section import soil_sections


def page_of(study: object, unit: str) -> Page:
    if not isinstance(study, Settlement):
        raise InputError(f"A {type(study).__name__} has no report. Give the result of studies.settle.")
    under = f"under {stress_text(study.governing, unit)}"
    overview = [
        render("The load-settlement curve and its band", partial(plot_settlement, study, unit=unit)),
        render("The layers and their effective stresses", partial(plot_profile, study, unit=unit)),
    ]
    by_depth = [
        render(f"Where the {of} arises, by depth", partial(plot_by_depth, study, of=of))
        for of in ("settlement", "variance")
        if study.by_depth()[of].any()
    ]
    causes = [
        render(f"The variance by {by}", partial(plot_causes, study, by=by))
        for by in ("source", "layer", "parameter")
        if len(ranked(study, by)) > (by == "layer")
    ]
    return Page(
        "settle/page.html",
        title=study.ground.name,
        subtitle=f"Settlement under {study.ground.load.title}",
        verdict=study.verdict(unit),
        overview=Gallery("The settlement and the ground", "The band and the bars run from 5% to 95%.", overview),
        results=result_tables(study, unit),
        by_depth=Gallery(
            f"By depth, {under}",
            "Every second layer is shaded. The variance of a model factor belongs to no depth, and is not shown.",
            by_depth,
        ),
        causes=Gallery(f"By cause, {under}", "The shares of the variance are found by FOSM.", causes),
        rankings=ranking_tables(study, unit),
        layers=layer_table(study, unit),
        method=_method(study),
        soils=soil_sections(study.ground.soils),
        warnings=study.warnings(unit),
        inputs={key: value for key, value in study.inputs(unit).items() if key != "soils"},
        ground_text=study.ground.text,
    )


def _method(study: Settlement) -> list[str]:
    footing, counts = shape_of(study.ground).footing, point_counts(study)
    if footing:
        mechanics = (
            f"The ground is a mesh of {counts['points'] // 4} eight-node elements, in "
            f"{'axial symmetry' if footing.is_circle else 'plane strain'} and at small strains, on a rough rigid "
            f"base. It is loaded in {len(study.solution.pressures)} steps. A calculation point that loses all its "
            "stress in some direction, or reaches a limit of its soil model, keeps its stress for the rest of that "
            "step."
        )
    else:
        mechanics = (
            f"The soil is compressed with no lateral strain at {counts['points']} depths, and the strains are added. "
            "A calculation point that reaches a limit of its soil model keeps its strain."
        )
    return [
        f"{mechanics} No point starts from a stress under {study.solution.least_stress:g} kPa. These rules applied to "
        f"{counts['at_the_surface']} points at the surface, {counts['in_tension']} in tension and {counts['stopped']} "
        "at a limit of the model.",
        "The first-order second-moment method (FOSM) finds how much the settlement changes with each parameter at "
        "each depth. The scatter from place to place is averaged over depth with those derivatives as weights, and "
        "the soil is taken as uniform across the width of the load. The uncertainty of a soil's mean, and the model "
        "error, do not average out.",
    ]
