"""One self-contained HTML page for a study."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from studies.analyses.compare.choice.page import write_choice_page
from studies.analyses.compare.choice.study import ModelChoice
from studies.analyses.compare.study import Comparison
from studies.analyses.contrast.page import write_contrast_page
from studies.analyses.contrast.study import Contrast
from studies.analyses.fit.page import write_fit_page
from studies.analyses.fit.study import Fit
from studies.analyses.predict.cautions import METHOD_NAMES
from studies.analyses.predict.galleries import band_galleries, cov_galleries, soil_sections
from studies.analyses.predict.study import Prediction
from studies.analyses.predict.tables import prediction_tables, scoreboard_table
from studies.analyses.rank.page import write_rank_page
from studies.analyses.rank.study import Sensitivity
from studies.analyses.reliability.page import write_reliability_page
from studies.analyses.reliability.study import Reliability
from studies.analyses.reproduce.page import write_reproduction_page
from studies.analyses.reproduce.study import Reproduction
from studies.analyses.validate.study import Validation
from studies.common.units import stress_unit
from studies.report import record
from studies.report.html import write_page


def write_report(
    study: Prediction
    | Comparison
    | Sensitivity
    | Reliability
    | Contrast
    | Fit
    | Validation
    | ModelChoice
    | Reproduction,
    path: str | os.PathLike[str],
    *,
    unit: str = "kPa",
    command: str = "",
    force: bool = False,
) -> None:
    """Write the report. It replaces an earlier report at `path`, and any other file only with `force`.

    `command` is shown as the way to repeat the study.
    """
    path, unit = Path(path), stress_unit(unit)
    _WRITERS[type(study)](study, path, unit, command, force)


def _write_prediction_page(study: Prediction | Comparison, path: Path, unit: str, command: str, force: bool) -> None:
    comparison = study if isinstance(study, Comparison) else None
    predictions = study.predictions if isinstance(study, Comparison) else (study,)
    soils = list(dict.fromkeys(each.soil for each in predictions))
    write_page(
        path,
        "report.html",
        force=force,
        title=" against ".join(soil.name for soil in soils),
        verdict=comparison.verdict if comparison else (_summary(predictions[0]),),
        subtitle=f"Uncertainty of predictions in {predictions[0].test.title}",
        summaries=[scoreboard_table(comparison)] if comparison else [],
        galleries=band_galleries(predictions, unit) + cov_galleries(predictions, unit),
        results=prediction_tables(predictions, unit),
        soils=soil_sections(soils),
        warnings=study.warnings(unit),
        command=command,
        inputs=record.inputs(predictions, unit),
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


_WRITERS: dict[type, Callable[..., None]] = {
    Prediction: _write_prediction_page,
    Comparison: _write_prediction_page,
    Sensitivity: write_rank_page,
    Reliability: write_reliability_page,
    Contrast: write_contrast_page,
    ModelChoice: write_choice_page,
    Fit: write_fit_page,
    Validation: write_fit_page,
    Reproduction: write_reproduction_page,
}
