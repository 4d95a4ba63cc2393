"""What is needed to repeat a study."""

from collections.abc import Sequence
from typing import Any

import uq
from studies.prediction import Prediction
from studies.units import as_typed


def inputs(predictions: Sequence[Prediction], unit: str) -> dict[str, Any]:
    test = predictions[0].test
    record: dict[str, Any] = {
        "soils": [
            {
                "name": s.name,
                "source": s.source,
                "model": s.model.name,
                "correlation": s.correlation,
                "hold": s.hold,
            }
            for s in dict.fromkeys(each.soil for each in predictions)
        ],
        "path": "drained",
        "unit": unit,
        "sigma3": [as_typed(cell, unit) for cell in test.sigma3],
        "control": test.control,
        "at": [[as_typed(at, unit) if test.control == "deviator" else at for at in curve] for curve in test.at],
        "methods": list(dict.fromkeys(each.method for each in predictions)),
    }
    for result in (each.result for each in predictions):
        if isinstance(result, uq.MonteCarloResult):
            record |= {"samples": result.samples, "seed": result.seed, "sampler": result.sampler}
    return record
