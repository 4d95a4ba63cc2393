"""Each model's predictions against the readings, on axes that all the models share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from models.core.quantities import is_strain, is_stress
from studies.analyses.validate.plots import plot_validation
from studies.analyses.validate.study import Validation
from studies.common.units import from_kpa
from studies.fitting.bands import Band
from studies.report.labels import display_scale
from studies.soils.soil import Soil

_PAST_THE_PEAK, _ROOM = 1.4, 0.25


def plot_against(soil: Soil, bands: Sequence[Band], unit: str, ax: Axes) -> None:
    """Of one output in one kind of test. In shear, the readings alone set the axes, which end soon after the peak."""
    output = bands[0].output
    plot_validation(Validation(soil, tuple(bands), 0, ()), output, unit=unit, ax=ax)
    if bands[0].experiment.control != "axial_strain" or any(band.at[-1] < 0 for band in bands):
        return
    end = max(min(_PAST_THE_PEAK * band.at[band.scored - 1], band.at[-1]) for band in bands)
    shown = np.concatenate([[0.0], *(band.measured[band.at <= end] for band in bands)])
    shown *= from_kpa(1.0, unit) if is_stress(output) else display_scale(output)
    room = _ROOM * np.ptp(shown) or 1.0
    limits = (shown.min() - room * (is_strain(output) or shown.min() < -room / 10), shown.max() + room)
    ax.set(xlim=(0, 100 * end), ylim=limits[:: -1 if is_strain(output) else 1])
