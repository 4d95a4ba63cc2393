"""Two sets of one model's parameters: how their predictions differ, and which parameters cause that."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import uq
from models.core.quantities import is_stress
from models.paths.loading import Loading
from studies.analyses.predict.unreachable import unreachable_points
from studies.common.errors import InputError, at_place
from studies.common.units import amount_text, stress_text
from studies.report.frames import in_units
from studies.report.record import described
from studies.soils.soil import Soil, distinctly_named
from uq.display import Displayed, View
from uq.errors import announce
from uq.sensitivity.difference import Difference, split_difference

_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class Contrast(Displayed):
    """The result of `contrast`. Each difference is the second soil's value less the first's, at the mean parameters."""

    soils: tuple[Soil, ...]
    tests: tuple[Loading, ...]
    differences: tuple[Difference, ...]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each test, point, output and parameter, with that parameter's `part` of the `difference`."""
        return pd.concat([self.rows_of(index, unit) for index in range(len(self.tests))], ignore_index=True)

    def rows_of(self, index: int, unit: str) -> pd.DataFrame:
        """The rows of `to_frame` for the test at this position."""
        test, found = self.tests[index], self.differences[index]
        first, second = found.values.T
        labels = found.layout.labels().assign(first=first, second=second, difference=second - first)
        labels["status"] = [uq.Status(code).label for code in found.status.max(axis=1)]
        labels["unit"] = labels["output"].map(found.layout.units)
        frame = labels.loc[labels.index.repeat(len(found.names))].reset_index(drop=True)
        frame = frame.assign(parameter=found.names * len(labels), part=found.parts.ravel())
        frame.insert(0, "test", test.title)
        return in_units(frame, test, unit, {"first|second|difference|part": 1})

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        records = [described(self.soils, test, unit) for test in self.tests]
        differing = [key for key in records[0] if any(each.get(key) != records[0][key] for each in records)]
        return records[0] | {key: [each.get(key) for each in records] for key in differing}

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the soils and the points that could not be reached, with stresses in `unit`."""
        messages = [message for soil in self.soils for message in soil.warnings]
        for test, found in zip(self.tests, self.differences, strict=True):
            for soil, status in zip(self.soils, found.status[: len(test.points["at"])].T, strict=True):
                messages += [f"{soil.name}: {each}" for each in unreachable_points(soil, test, status, unit)]
            if lost := np.sum(np.isnan(found.parts[:, 0]) & ~found.status.any(axis=1)):
                messages.append(
                    f"In {test.title}, {lost} differences cannot be split among the parameters, because the model "
                    "gives no value there for some parameter set between the two soils."
                )
        return messages

    def verdict(self, unit: str = "kPa") -> tuple[str, ...]:
        """A paragraph for each test, on the point at which its main output differs most."""
        caveat = (
            "Each parameter's part is found by moving all the parameters together, in a straight line from the first "
            "set to the second. Parameters that come from one regression often offset each other. The difference "
            "does not say which set is nearer the truth."
        )
        return (*(self._paragraph(*each, unit) for each in zip(self.tests, self.differences, strict=True)), caveat)

    def _paragraph(self, test: Loading, found: Difference, unit: str) -> str:
        output = test.main_output
        values, parts = (table[found.layout.rows_of(output)] for table in (found.values, found.parts))
        if np.isnan(parts).all():
            return f"In {test.title}, no difference can be split among the parameters. The warnings say why."
        # Stresses grow with the cell pressure, which would always pick the highest.
        point = np.nanargmax(
            np.abs(parts.sum(axis=1)) / (np.maximum(test.points["sigma3"], 1) if is_stress(output) else 1)
        )
        causes = [
            f"{name} ({'+' if part > 0 else ''}{amount_text(output, part, unit)})"
            for name, part in sorted(zip(found.names, parts[point], strict=True), key=lambda p: -abs(p[1]))[:_NAMED]
        ]
        first, second = (
            f"{amount_text(output, v, unit)} for {s.name}" for v, s in zip(values[point], self.soils, strict=True)
        )
        return (
            f"In {test.title}, the {output.replace('_', ' ')} differs most at {test.control.replace('_', ' ')} "
            f"{amount_text(test.control, test.points['at'][point], unit)} from sigma3 = "
            f"{stress_text(test.points['sigma3'][point], unit)}: {first}, and {second}. The largest parts of that "
            f"difference come from {', '.join(causes)}."
        )

    def _view(self) -> View:
        return View("Contrast", self.to_frame(), self.warnings(), self.verdict(), prints_table=False)


def contrast(first: Soil, second: Soil, tests: Loading | Sequence[Loading]) -> Contrast:
    """Find which parameters make two soils of one model predict differently.

    Both soils are run with their mean parameters, and each difference is split into a part for each parameter.

    Args:
        first: A soil.
        second: Another soil of the same model.
        tests: The test to predict, or several.

    Returns:
        The two predictions, their difference, and each parameter's part in it.
    """
    if first.model is not second.model:
        raise InputError(
            f"{first.name} is {first.model.name} and {second.name} is {second.model.name}. Give two soils of one "
            "model, or use compare."
        )
    tests = (tests,) if isinstance(tests, Loading) else tuple(tests)
    defaults = {name: each.default for name, each in first.model.parameters().items() if each.default is not None}
    start, end = (defaults | soil.parameters.means for soil in (first, second))
    with at_place(f"{first.name} and {second.name}"):
        found = tuple(split_difference(test.response(first.model), start, end) for test in tests)
    study = Contrast(distinctly_named([first, second]), tests, found)
    announce(study.warnings())
    return study
