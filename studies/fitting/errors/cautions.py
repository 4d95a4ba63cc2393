"""Warnings for where the band of a new specimen goes beyond what the soil's tests support."""

import math
from collections.abc import Sequence

import numpy as np

from studies.fitting.errors.departures import Curve, Departures
from studies.fitting.errors.usual import ON_OTHER_PATHS
from studies.soils.soil import Soil

NEAR_TESTED, _NEAR_IN_DENSITY = 1.1, 0.02
# The allowance for extrapolation was estimated from tests that lay at most this factor outside the fitted pressures.
_FURTHEST_LEARNT = 5
NO_RECORD = (
    "The soil file records neither how specimens differ nor the model error, so the result for a new specimen "
    "includes only the stated scatter of the parameters. That is suitable if the statistics were taken over "
    "individual specimens. `soiluq fit` estimates both missing parts from laboratory tests."
)
_UNSPLIT = (
    "The soil file records one misfit (the error between model and tests) for each kind of reading. All of it is "
    "counted here as model error, and the band is not widened after the peak. Fit the tests again by least squares to "
    "separate the model error from the scatter between specimens."
)


def missing_record(soil: Soil) -> list[str]:
    departures = Departures.of(soil)
    return [NO_RECORD] if departures is None else [] if departures.is_split else [_UNSPLIT]


def beyond_the_tests(soil: Soil, curves: Sequence[Curve], strains: Sequence[float]) -> list[str]:
    """`strains` holds the largest axial strain asked of each curve, or 0 if the strain is not given."""
    if (departures := Departures.of(soil)) is None:
        return []
    messages = []
    if (furthest := math.exp(max(map(departures.distance, curves)))) > _FURTHEST_LEARNT:
        messages.append(
            f"A pressure lies a factor of {furthest:.0f} outside those tested. The 90% band is widened to allow for "
            f"that, but no measurement supports the allowance beyond a factor of {_FURTHEST_LEARNT}. Add a test near "
            "that pressure."
        )
    elif furthest > NEAR_TESTED:
        messages.append(
            "Outside the pressures tested, the band is widened by an allowance for extrapolation. Its size comes from "
            "the errors that models made when extrapolated in the same way for other soils."
        )
    tested = [test.void_ratio for test in departures.errors.tested if test.void_ratio and test.sigma3]
    if tested and any(
        abs(c.void_ratio - np.clip(c.void_ratio, min(tested), max(tested))) > _NEAR_IN_DENSITY for c in curves
    ):
        messages.append(
            f"A void ratio lies outside those of the triaxial tests, {min(tested):.2f} to {max(tested):.2f}. The "
            "prediction there relies on the model's own dependence on density, and the band is not widened for the "
            "extrapolation. Add a test near that void ratio."
        )
    reaches = np.array([departures.reach(curve) or np.inf for curve in curves])
    if (beyond := np.array(strains) > NEAR_TESTED * reaches).any():
        messages.append(
            f"The curves were fitted only up to an axial strain of about {reaches[beyond].min():.1%}. Beyond that, "
            "which is mostly after the peak, the band is widened by an allowance, whose size comes from the errors "
            "that models made beyond the fitted strains for other soils."
        )
    if allowance := departures.allowance_for_path(curves[0]):
        basis = (
            "an assumed allowance, and no measurement supports its size"
            if allowance == ON_OTHER_PATHS
            else "the errors that models made on such a path for a few other soils, which is only a rough guide"
        )
        messages.append(
            f"None of the tests that were fitted followed this loading path. The band is widened by {basis}."
        )
    return messages
