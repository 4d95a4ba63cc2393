"""Widening the recommended soil's band, because the model was chosen on the tests that also set that band."""

import math
from dataclasses import replace

from studies.fitting.errors.departures import Departures
from studies.soils.error_model import ErrorModel
from studies.soils.soil import Soil


def widened(soil: Soil, factor: float) -> ErrorModel:
    """The soil's errors, with the misfit raised until all of them together are about `factor` times as large.

    The scatter between specimens is left as it is, because it belongs to the soil and not to the choice.
    """
    departures = Departures.of(soil)
    assert departures is not None
    assert soil.fit is not None
    sizes = dict(departures.errors.sizes)
    for kind, whole in soil.fit.misfit.items():
        if size := sizes.get(f"{kind}_misfit"):
            added = (factor**2 - 1) * (whole / departures.misfit(kind)) ** 2
            sizes[f"{kind}_misfit"] = size._replace(sd=size.sd * math.sqrt(1 + added))
    return replace(departures.errors, sizes=sizes)


def note_on(factor: float) -> str:
    return (
        f"The model was chosen on these same tests, so its misfit is raised, and a new specimen's errors by about "
        f"{factor - 1:.1%}."
    )
