"""How a soil's predictions, and their 90% band, stand against measured tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.core.quantities import is_stress, unit_of
from studies.common.errors import at_place
from studies.common.units import from_kpa, stress_unit
from studies.fitting.bands import Band, Scatter, bands_of, curve_in
from studies.fitting.errors.cautions import beyond_the_tests
from studies.fitting.errors.departures import Departures
from studies.fitting.programme import Programme, programme_of
from studies.lab.record import LabTest
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce, whole_number

_MANY_LOST = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Displayed):
    """The result of `validate`: for each test and output, the readings beside the predicted curve and its band."""

    soil: Soil
    bands: tuple[Band, ...]
    seed: int
    warnings: tuple[str, ...]
    is_first_order: bool = False
    """Whether the bands come from derivatives, and not from draws."""

    @property
    def traces(self) -> tuple[Band, ...]:
        """Another name for `bands`, which released scripts use."""
        return self.bands

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each test and output, over the readings up to the peak. Strains are fractions."""
        frame = pd.DataFrame(
            [
                {
                    "test": t.test,
                    "output": t.output,
                    **t.scores(),
                    "sigma3": t.experiment.sigma3,
                    "kind": t.experiment.kind,
                }
                for t in self.bands
            ]
        )
        stresses, columns = frame["output"].map(is_stress), ["rmse", "bias", "half_width"]
        frame.loc[stresses, columns] = from_kpa(frame.loc[stresses, columns], unit)
        return frame.assign(
            sigma3=from_kpa(frame["sigma3"], unit),
            unit=np.where(stresses, stress_unit(unit), frame["output"].map(unit_of)),
            fitted=frame["test"].isin(self.soil.fit.tests if self.soil.fit else ()),
        )

    def misfit(self) -> dict[str, float]:
        """The root mean square error of each kind of reading, in the units of `FitRecord.misfit`."""
        squares = pd.Series(
            [(t.scores()["rmse"] / t.readings.scale) ** 2 for t in self.bands], [t.readings.kind for t in self.bands]
        )
        return np.sqrt(squares.dropna().groupby(level=0).mean()).to_dict()

    def _view(self) -> View:
        return View(f"Validation of {self.soil.name}", self.to_frame(), self.warnings)


def validate(soil: Soil, tests: Sequence[LabTest], *, seed: int = 0) -> Validation:
    """Check a soil's predictions against laboratory tests.

    It finds the error of the curve that the mean parameters give, and the share of the readings inside the 90% band.
    The band is that of a new specimen, as `predict` gives it with `scope="specimen"`.

    Args:
        soil: The soil to check.
        tests: The laboratory tests, from `read_tests`. The check means most if the soil was not fitted to them.
        seed: The seed of the draws that give the band.

    Returns:
        The errors and the coverage of each test and output.
    """
    with at_place(soil.name):
        programme = programme_of(soil.model, tests)
        seed = whole_number("seed", seed, 0)
    validation = check_against(soil, programme, seed=seed)
    beyond = (each for test in programme.experiments for each in beyond_the_tests(soil, [curve_in(test)], [0.0]))
    validation = replace(validation, warnings=(*validation.warnings, *dict.fromkeys(beyond)))
    announce(validation.warnings)
    return validation


def as_unseen(soil: Soil) -> Soil:
    """The soil with no record of the tests that it was fitted to, so that tests left out do not count as fitted."""
    return replace(soil, fit=soil.fit and replace(soil.fit, tests=()))


def check_against(
    soil: Soil, programme: Programme, seed: int, scatter: Scatter | None = None, rough: bool = False
) -> Validation:
    scatter = scatter or Scatter.of(soil, seed)
    bands = [band for experiment in programme.experiments for band in bands_of(soil, experiment, scatter, seed, rough)]
    return validation_of(soil, programme, bands, seed)


def validation_of(
    soil: Soil, programme: Programme, bands: list[Band], seed: int, is_first_order: bool = False
) -> Validation:
    warnings = [*soil.warnings, *map(str, soil.parameters.repairs), *programme.warnings, *_cautions(soil, bands)]
    return Validation(soil, tuple(bands), seed, tuple(warnings), is_first_order)


def _cautions(soil: Soil, bands: list[Band]) -> list[str]:
    cautions = []
    if not Departures.of(soil):
        cautions.append(
            "The soil records no misfit (model error) from a fit, so the band holds only the scatter of its parameters."
        )
    if short := dict.fromkeys(band.test for band in bands if np.isnan(band.predicted[: band.scored]).any()):
        cautions.append(
            "With mean parameters the model is inadmissible, or breaks down before the measured peak, in "
            f"{', '.join(short)}. The error covers only the readings that the model reaches."
        )
    if (lost := max(band.lost for band in bands)) > _MANY_LOST:
        cautions.append(f"Up to {lost:.0%} of the draws give no value. The bands leave those draws out.")
    return cautions
