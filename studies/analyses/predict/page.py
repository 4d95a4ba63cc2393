"""The report of a prediction."""

from collections.abc import Sequence

import numpy as np

from studies.analyses.predict.cautions import METHOD_NAMES
from studies.analyses.predict.galleries import band_galleries, cov_galleries
from studies.analyses.predict.study import Prediction, inputs_of
from studies.analyses.predict.tables import prediction_tables
from studies.common.scopes import WHICH_SCOPE
from studies.report.page import Page
from studies.report.soil_section import soil_sections
from studies.report.table import Table


def page_of(study: Prediction, unit: str) -> Page:
    return predictions_page([study], [summary_of(study)], [], study.warnings(unit), unit)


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


def summary_of(prediction: Prediction) -> str:
    output = prediction.test.main_output
    cov, quantity = prediction.result.cov[output], output.replace("_", " ")
    if np.isnan(cov).all():
        return f"No point has a COV of {quantity}. The warnings say why."
    spans = [_span(each.result.cov[output]) for each in prediction.in_both_scopes]
    meaning = "This is the scatter that the parameters cause. It does not include the model's own error."
    if prediction.again:
        spans, meaning = [f"{spans[0]} for the soil's mean and {spans[1]} for a new specimen"], WHICH_SCOPE
    cautions = " Read the warnings before you use the result." if prediction.warnings() else ""
    return (
        f"By {METHOD_NAMES[prediction.method]}, the COV of {quantity} is {spans[0]}, over the {np.isfinite(cov).sum()} "
        f"of {cov.size} points that have one. {meaning}{cautions}"
    )


def _span(covs: np.ndarray) -> str:
    known = covs[~np.isnan(covs)]
    return " to ".join(dict.fromkeys(f"{cov:.2g}" for cov in (known.min(), known.max()))) if known.size else "unknown"
