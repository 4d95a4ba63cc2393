"""What is needed to repeat a study."""

from collections.abc import Sequence
from typing import Any

from models.core.quantities import is_stress
from models.paths.loading import Loading
from studies.common.units import as_typed
from studies.soils.soil import Soil


def described(soils: Sequence[Soil], test: Loading, unit: str) -> dict[str, Any]:
    """The soils and the test, to which each study adds its own options."""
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
