"""The size of each source of error, for each kind of reading."""

from collections.abc import Sequence

import numpy as np

from studies.fitting.likelihood import Likelihood
from studies.fitting.targets import Target
from studies.soils.error_model import DIRECTIONS
from uq.inference.blocks import Blocks

SOURCES = ("specimen", "specimen_stretch", "misfit", "noise")
_STIFFNESS = DIRECTIONS.index("stiffness")
_ON_STRAIN = ("deviator", "volumetric_strain", "pore_pressure")
# For independent normal noise, the median size of a second difference over the sd.
_MEDIAN_SECOND_DIFFERENCE = 0.6745 * 6**0.5


def sds_by_kind(likelihood: Likelihood, blocks: Blocks, sds: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    """For each kind of reading and each of `SOURCES`, an sd for each draw. `sds` has the shape (draw, source).

    `specimen` is the scatter between specimens where it is largest along a curve. For a curve plotted against strain,
    the scatter in stiffness is given separately, as `specimen_stretch`. The fit cannot tell model error from noise, so
    the noise is estimated from the second differences of the readings.
    """
    found, present = {}, blocks.worth > 0
    for kind in dict.fromkeys(likelihood.readings.kinds.tolist()):
        own = present & (likelihood.readings.kinds[blocks.rows] == kind)
        largest = np.mean(np.max(blocks.shapes**2 * own[..., None], axis=1)[own.any(axis=1)], axis=0)
        largest[_STIFFNESS] *= kind not in _ON_STRAIN
        found[kind] = {"specimen": np.sqrt(sds[:, : len(largest)] ** 2 @ largest)}
        if kind in _ON_STRAIN:
            found[kind]["specimen_stretch"] = sds[:, _STIFFNESS]
        squares = np.mean((sds[:, blocks.source[own]] * blocks.scale[own]) ** 2, axis=1)
        curves = [target for target in likelihood.targets if target.kind == kind and target.is_curve]
        noise = np.sqrt(np.minimum(_roughness(curves) ** 2, squares))
        found[kind] |= {"misfit": np.sqrt(np.maximum(squares - noise**2, 0))} | ({"noise": noise} if curves else {})
    return found


def _roughness(curves: Sequence[Target]) -> float:
    gauges = [target.test.readings[target.parts[0].output] for target in curves]
    bends = [bend for gauge in gauges for bend in np.abs(np.diff(gauge.values, 2)) / gauge.scale]
    return float(np.median(bends)) / _MEDIAN_SECOND_DIFFERENCE if bends else 0.0
