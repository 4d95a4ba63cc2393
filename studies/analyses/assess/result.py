"""What an assessment finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from models.core.quantities import is_stress
from studies.analyses.assess.aim import Aim
from studies.analyses.assess.choice import Choice
from studies.analyses.assess.layers import Layers
from studies.analyses.assess.next_test import Advice
from studies.analyses.assess.trial import Terms, Trial
from studies.analyses.assess.verdict import SHOWN, statement_of, warnings_of
from studies.analyses.fit.study import Fit
from studies.analyses.validate.study import Validation
from studies.common.units import as_typed
from studies.lab.record import LabTest
from studies.soils.soil import Soil
from uq.display import Displayed, View


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Displayed):
    """The result of `assess`: the recommended soil, each model's scores, and advice on the next test."""

    trials: dict[str, Trial]
    """Each model's fit and cross-validation, by the model's name, the recommended one first."""
    choice: Choice
    allowances: dict[str, float]
    """For each kind of reading, the model error that is added because another model might have been the better one."""
    advice: Advice | None
    layers: Layers | None
    """The groups of tests, if they seem to come from several soils."""
    not_tried: dict[str, str]
    """For each model that was passed over, the reason."""
    failed: dict[str, str]
    unfinished: tuple[str, ...]
    is_interrupted: bool
    faults: tuple[str, ...]
    """Messages about steps that failed after the model was chosen."""
    terms: Terms
    aim: Aim

    @property
    def tests(self) -> Sequence[LabTest]:
        """The laboratory tests that were assessed."""
        return self.terms.tests

    @property
    def recommended(self) -> str:
        """The name of the recommended model."""
        return self.choice.recommended

    @property
    def soil(self) -> Soil:
        """The recommended model, fitted to all the tests. Its band allows for the uncertain choice of model."""
        return self.trials[self.recommended].fit.soil

    @property
    def fits(self) -> dict[str, Fit]:
        """Each model's fit to all the tests, by the model's name."""
        return {name: trial.fit for name, trial in self.trials.items()}

    @property
    def left_out(self) -> dict[str, Validation]:
        """For each model, each test against the band that a fit to the other tests gives."""
        return {name: trial.left_out_validation for name, trial in self.trials.items()}

    @cached_property
    def _by_test(self) -> pd.DataFrame:
        columns = ["model", "test", "output", "error", "half_width", "coverage"]
        rows = []
        for name, trial in self.trials.items():
            for band in trial.left_out if self.choice.is_left_out else ():
                found, scale = band.scores(), band.readings.scale if is_stress(band.output) else 1.0
                # The volume change of a compression test is another thing than that in shear.
                output = band.output if band.readings.kind != "isotropic" else "isotropic_strain"
                rows.append(
                    (name, band.test, output, found["rmse"] / scale, found["half_width"] / scale, found["coverage"])
                )
        order = list(SHOWN)
        return pd.DataFrame(sorted(rows, key=lambda row: order.index(row[2])), columns=columns)

    def by_test(self) -> pd.DataFrame:
        """A row for each model, test left out and output. Stresses are shares of the peak, and strains fractions."""
        return self._by_test.copy()

    def to_frame(self) -> pd.DataFrame:
        """A row for each model that was fitted. The errors, widths and coverage are means over the tests left out."""
        choice, names = self.choice, list(self.trials)
        frame = pd.DataFrame(
            {
                "model": names,
                "recommended": [name == self.recommended for name in names],
                "tied": [name in choice.tied for name in names],
                "parameters": [trial.unknowns for trial in self.trials.values()],
                "score": choice.scores.mean().to_numpy() if choice.is_left_out else np.nan,
            }
        )
        for output in dict.fromkeys(["deviator", *self._by_test["output"]]):
            own = self._by_test[self._by_test["output"] == output]
            for figure in ("error", "half_width", "coverage"):
                frame[f"{output}_{figure}"] = own.groupby("model")[figure].mean().reindex(names).to_numpy(float)
        return frame

    def next_tests(self) -> pd.DataFrame:
        """A row for each further test considered, the best first. Stresses are in kPa, and the gains are fractions."""
        return self.advice.to_frame() if self.advice else pd.DataFrame()

    @property
    def verdict(self) -> tuple[str, ...]:
        """Paragraphs, the answer first."""
        return statement_of(self, "kPa").paragraphs

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Every warning about the tests, the models that failed and the recommended fit."""
        return warnings_of(self)

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        aim = self.advice.aim if self.advice else self.aim
        return {
            "models": list(self.trials),
            "tests": [test.name for test in self.tests],
            "fix": dict(self.terms.fix),
            "for_path": aim.path,
            "for_stress": [as_typed(stress, unit) for stress in aim.stresses],
            "for_strain": aim.strain,
            "for_void_ratio": list(aim.void_ratios),
            "unit": unit,
            "seed": self.terms.seed,
        }

    def _view(self) -> View:
        return View("Each test predicted from the others", self.to_frame(), self.warnings, self.verdict)
