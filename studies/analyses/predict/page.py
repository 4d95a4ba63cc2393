"""The report of a prediction."""

from collections.abc import Sequence

import numpy as np

from studies.analyses.predict.cautions import METHOD_NAMES
from studies.analyses.predict.galleries import band_galleries, cov_galleries
from studies.analyses.predict.study import Prediction, inputs_of
from studies.analyses.predict.tables import prediction_tables
from studies.report.page import Page
from studies.report.soil_section import soil_sections
from studies.report.table import Table


def page_of(study: Prediction, unit: str) -> Page:
    return predictions_page([study], [_summary(study)], [], study.warnings(unit), unit)


def predictions_page(
    predictions: Sequence[Prediction],
    verdict: Sequence[str],
    summaries: Sequence[Table],
    warnings: Sequence[str],
    unit: str,
) -> Page:
    soils = list(dict.fromkeys(each.soil for each in predictions))
    return Page(
        "report.html",
        title=" against ".join(soil.name for soil in soils),
        verdict=verdict,
        subtitle=f"Uncertainty of predictions in {predictions[0].test.title}",
        summaries=summaries,
        galleries=band_galleries(predictions, unit) + cov_galleries(predictions, unit),
        results=prediction_tables(predictions, unit),
        soils=soil_sections(soils),
        warnings=warnings,
        inputs=inputs_of(predictions, unit),
    )


def _summary(prediction: Prediction) -> str:
    output = prediction.test.main_output
    cov, quantity = prediction.result.cov[output], output.replace("_", " ")
    if np.isnan(cov).all():
        return f"No point has a COV of {quantity}. The warnings say why."
    span = " to ".join(dict.fromkeys(f"{value:.2g}" for value in (np.nanmin(cov), np.nanmax(cov))))
    cautions = " Read the warnings before you use it." if prediction.warnings() else ""
    return (
        f"By {METHOD_NAMES[prediction.method]}, the COV of {quantity} is {span}, over the {np.isfinite(cov).sum()} "
        f"of {cov.size} points that have one. This is the scatter that the parameters cause; the model's own error "
        f"is not in it.{cautions}"
    )
