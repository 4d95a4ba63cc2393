"""How the readings of a fit take their errors: which sd each has, and how much each counts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import models
from studies.fitting.targets import Target
from studies.soils.error_model import DIRECTIONS, EVERY_DIRECTION
from uq.inference.blocks import Observations

# The model's errors at neighbouring readings are correlated, so a whole curve counts as this many independent readings.
_WORTH_OF_A_CURVE = 6
# A shear curve counts for less when there are compression tests, or the details of its shape would outweigh them.
_WORTH_BESIDE_COMPRESSION = 3
# A model fitted to whole curves at all densities has much the same error in every test on a path, which does not
# average out. So the curves of the commonest path together count as this many readings, and any other curve counts as
# much as one of those curves. A volume curve counts for less, because it is a running sum whose errors repeat even
# more.
_WORTH_OF_A_PATH, _SHARE_OF_A_VOLUME_CURVE = 30, 1 / 3
# A model that is fitted as by hand takes its compressibility from the compression tests, so the volume change in
# triaxial tests gets little weight. It takes its strength from the failure points, so those get a smaller error than
# the curves.
_AS_BY_HAND, _ERROR_OF_A_STRENGTH = {"deviator": 6.0, "volumetric_strain": 0.5}, 0.25
IN_COMPRESSION = ("isotropic", "oedometer", "lateral_stress")
PRIOR_WIDTH = "prior_width"
_REFERENCE_STRAIN, _AT_THE_START = 0.05, 0.15


def volume_misfit_shape(strain: np.ndarray) -> np.ndarray:
    """The error of volume change builds up with the axial strain, as a random walk's does. It is about 1 at 5%."""
    return np.sqrt(np.abs(strain) / _REFERENCE_STRAIN + _AT_THE_START)


def deviator_misfit_shape(share_of_strength: np.ndarray) -> np.ndarray:
    """The model error is larger on the steep start of a curve than at its peak. This factor is 1 at half the
    strength.
    """
    return 1.5 - np.minimum(np.abs(share_of_strength), 1)


class Readings(NamedTuple):
    observations: Observations
    sources: tuple[str, ...]
    """The names of the sds that the fit estimates."""
    specimens: tuple[str, ...]
    """The name of each specimen. A specimen's readings form one block of correlated errors."""
    kinds: np.ndarray
    """The kind of each reading."""


def readings_of(model: type[models.SoilModel], targets: Sequence[Target], across_densities: bool = False) -> Readings:
    errors = (
        _own_errors(model, target, _worth_of_a_curve(model, target, targets, across_densities)) for target in targets
    )
    misfits, scale, worth = map(np.concatenate, zip(*errors, strict=True))
    sources = (
        *(EVERY_DIRECTION if model.follows_void_ratio else DIRECTIONS),
        *np.unique(misfits).tolist(),
        PRIOR_WIDTH,
    )
    specimens, counts = tuple(dict.fromkeys(t.specimen for t in targets)), [len(t.observed) for t in targets]
    observations = Observations(
        np.concatenate([target.observed for target in targets]),
        np.repeat([specimens.index(target.specimen) for target in targets], counts),
        np.array(list(map(sources.index, misfits))),
        scale,
        worth,
    )
    return Readings(observations, sources, specimens, np.repeat([target.kind for target in targets], counts))


def _worth_of_a_curve(
    model: type[models.SoilModel], target: Target, targets: Sequence[Target], across_densities: bool
) -> float:
    if across_densities:
        alike = max(Counter((each.test.path, each.kind) for each in targets).values())
        share = _SHARE_OF_A_VOLUME_CURVE if target.kind == "volumetric_strain" else 1
        return share * min(_WORTH_OF_A_CURVE, _WORTH_OF_A_PATH / alike)
    if model.is_fitted_as_by_hand and any(each.kind in IN_COMPRESSION for each in targets):
        return _AS_BY_HAND.get(target.kind, _WORTH_BESIDE_COMPRESSION)
    is_beside_compression = target.kind not in IN_COMPRESSION and any(t.kind in IN_COMPRESSION for t in targets)
    return _WORTH_BESIDE_COMPRESSION if is_beside_compression else _WORTH_OF_A_CURVE


def _own_errors(model: type[models.SoilModel], target: Target, whole_curve: float) -> tuple[np.ndarray, ...]:
    """For each reading: the name of its model error's sd, a factor on that sd, and the reading's weight."""
    count, on_curve = len(target.observed), len(target.parts[0].rows)
    misfits, scale, worth = np.full(count, f"{target.kind}_misfit"), np.ones(count), np.ones(count)
    if target.is_curve:
        worth[:on_curve] = min(whole_curve / on_curve, 1)
    elif not target.test.independent:
        worth /= len(target.test.loops)
    if target.kind == "deviator":
        scale = deviator_misfit_shape(target.observed)
        scale[on_curve:] *= _ERROR_OF_A_STRENGTH if model.is_fitted_as_by_hand else 1
    if target.kind == "volumetric_strain":
        # If the model cannot dilate, the readings after dilation starts get an sd of their own, so that the contraction
        # alone decides the parameters.
        greatest = max(target.test.readings[target.kind].values.argmax(), target.rows[0])
        dilated = (target.rows > greatest) & (not model.dilates)
        misfits, scale = (
            np.where(dilated, "dilation_misfit", misfits),
            np.where(dilated, target.at, volume_misfit_shape(target.at)),
        )
    return misfits, scale, worth
