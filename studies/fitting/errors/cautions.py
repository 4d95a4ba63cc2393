"""Where the band of a new specimen goes beyond what the soil's tests support."""

import math
from collections.abc import Sequence

import numpy as np

from studies.fitting.errors.departures import Curve, Departures
from studies.fitting.errors.usual import ON_OTHER_PATHS
from studies.soils.soil import Soil

NEAR_TESTED, _NEAR_IN_DENSITY = 1.1, 0.02
# Of the tests left out when the allowance was learnt, none lay further than this factor outside the others' pressures.
_FURTHEST_LEARNT = 5
NO_RECORD = (
    "It records neither how specimens differ nor what the model misses, so a new specimen has only the stated scatter "
    "of the parameters. That suits statistics taken over specimens. `soiluq fit` learns the rest from the tests."
)
_UNSPLIT = (
    "Its file records one misfit for each kind of reading, which counts here as the model's, and is not widened after "
    "the peak. Fit the tests again by least squares to tell it from the scatter between specimens."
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
            f"A pressure lies a factor of {furthest:.0f} outside those tested. The band is widened, but no measurement "
            f"supports it beyond a factor of {_FURTHEST_LEARNT}. Add a test near that pressure."
        )
    elif furthest > NEAR_TESTED:
        messages.append("Outside the pressures tested, the band is widened by what models missed there in other soils.")
    tested = [test.void_ratio for test in departures.errors.tested if test.void_ratio and test.sigma3]
    if tested and any(
        abs(c.void_ratio - np.clip(c.void_ratio, min(tested), max(tested))) > _NEAR_IN_DENSITY for c in curves
    ):
        messages.append(
            f"A void ratio lies outside those of the triaxial tests, {min(tested):.2f} to {max(tested):.2f}. The band "
            "trusts the model's law of density there, and is not widened. Add a test near that void ratio."
        )
    reaches = np.array([departures.reach(curve) or np.inf for curve in curves])
    if (beyond := np.array(strains) > NEAR_TESTED * reaches).any():
        messages.append(
            f"The curves were fitted only up to an axial strain of about {reaches[beyond].min():.1%}. Beyond that, "
            "which is mostly after the peak, the band is widened by what models missed there in other soils."
        )
    if allowance := departures.allowance_for_path(curves[0]):
        basis = (
            "an assumed allowance, and no measurement supports it"
            if allowance == ON_OTHER_PATHS
            else "what models missed on such a path in a few other soils, which supports it only roughly"
        )
        messages.append(f"No test of the fit followed this path. The band is widened by {basis}.")
    return messages
