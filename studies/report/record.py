"""What is needed to repeat a study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from models.core.quantities import is_stress
from models.paths.loading import Loading
from studies.analyses.contrast.study import Contrast
from studies.analyses.predict.study import Prediction
from studies.analyses.rank.study import Sensitivity
from studies.analyses.reliability.study import Reliability
from studies.common.units import as_typed
from studies.soils.soil import Soil
from uq.sampling.result import MonteCarloResult

if TYPE_CHECKING:
    from studies.analyses.compare.choice.study import ModelChoice


def described(soils: Sequence[Soil], test: Loading, unit: str) -> dict[str, Any]:
    return {
        "soils": [
            {"name": s.name, "source": s.source, "model": s.model.name, "correlation": s.correlation, "hold": s.hold}
            | ({"cov": s.stated_cov} if s.stated_cov else {})
            for s in dict.fromkeys(soils)
        ],
        **test.settings,
        "unit": unit,
        "sigma3": [as_typed(cell, unit) for cell in test.sigma3],
        "control": test.control,
        "at": [[as_typed(at, unit) if is_stress(test.control) else at for at in curve] for curve in test.at],
    }


def inputs(predictions: Sequence[Prediction], unit: str) -> dict[str, Any]:
    record = described([each.soil for each in predictions], predictions[0].test, unit)
    record["methods"] = list(dict.fromkeys(each.method for each in predictions))
    for result in (each.result for each in predictions):
        if isinstance(result, MonteCarloResult):
            record |= {"samples": result.samples, "seed": result.seed, "sampler": result.sampler}
            record |= {"control_variate": True} if result.control_variate else {}
    return record


def ranking_inputs(study: Sensitivity, unit: str) -> dict[str, Any]:
    result = study.result
    record = described([study.soil], study.test, unit) | {"methods": [result.method], "players": result.players}
    return record | ({"samples": result.samples, "seed": result.seed} if result.samples else {})


def reliability_inputs(study: Reliability, unit: str) -> dict[str, Any]:
    return described([study.soil], study.test, unit) | {
        "limit": study.to_frame(unit)["limit"].iloc[0],
        "methods": list(study.results),
        "samples": [result.samples for result in study.results.values()],
        "seed": next(iter(study.results.values())).seed,
    }


def contrast_inputs(study: Contrast, unit: str) -> dict[str, Any]:
    records = [described(study.soils, test, unit) for test in study.tests]
    differing = [key for key in records[0] if any(each.get(key) != records[0][key] for each in records)]
    return records[0] | {key: [each.get(key) for each in records] for key in differing}


def choice_inputs(choice: "ModelChoice") -> dict[str, Any]:
    posterior = choice.best.posterior
    assert posterior is not None
    return {"soils": [], "models": list(choice.fits), "tests": posterior.tests, "seed": posterior.seed}
