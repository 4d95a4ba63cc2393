"""How likely a soil is to pass a limit in a test, or to fail before the load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import models
from models.core.quantities import is_strain, is_stress
from models.paths.loading import Loading, Response
from models.paths.strength_margin import StrengthMargin
from studies.analyses.predict.cautions import standing_cautions
from studies.analyses.predict.default_draws import default_draws
from studies.common.errors import InputError, at_place, require_choice
from studies.common.units import amount_text, as_typed, significant, stress_unit, to_kpa
from studies.fitting.scope import Scoped, repeat_of, subject_of, with_specimen
from studies.report.frames import points_in_units
from studies.report.record import described
from studies.soils.soil import Soil
from uq.compiled import Function
from uq.display import Displayed, View
from uq.errors import announce
from uq.problem import Problem
from uq.reliability import flags
from uq.reliability.analysis import METHODS, Analysis
from uq.reliability.event import Event
from uq.reliability.limit import Limit
from uq.reliability.limits import Rule, in_words, limits_of, read_rule
from uq.reliability.result import ReliabilityResult


@dataclass(frozen=True, eq=False, repr=False)
class Reliability(Displayed, Scoped):
    """The result of `reliability`: the probability and the reliability index at each point of the test."""

    soil: Soil
    test: Loading
    limit: Rule
    """The limit, with a stress in kPa or a strain as a fraction."""
    results: dict[str, ReliabilityResult]
    """The result of each method, by the method's name."""

    def event(self, unit: str = "kPa") -> str:
        """What the probability is of, in words."""

        def wording(limit: Limit) -> str:
            output = str(limit.output)
            return f"{output.replace('_', ' ')} {limit.relation} {amount_text(output, limit.threshold, unit)}"

        failure = f"failure before the {'strain' if is_strain(self.test.control) else 'load'}"
        return f"{in_words(self.limit, wording)}, or {failure}" if limits_of(self.limit) else failure

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the soil, the loads and the methods, with stresses in `unit`."""
        messages = standing_cautions(self.soil, self.test, unit, self.scope)
        frame = self.to_frame(unit)
        for method, rows in frame.groupby("method", sort=False):
            messages += flags.messages(
                [each.split("; ") for each in rows["flags"]],
                lambda chosen, name=METHODS[method]: f"{name}, at {chosen.sum()} of {len(chosen)} points",  # type: ignore[misc]
            )
        messages += flags.conditional_on(frame["inadmissible"])
        return [f"{self.soil.name}: {message}" for message in messages]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each method and point, with stresses in `unit` and strains as fractions."""
        frame = pd.concat([result.to_frame() for result in self.results.values()], ignore_index=True)
        frame["limit"] = in_words(self.limit, lambda limit: _as_typed(limit, unit))
        return self._labelled(frame, unit).assign(correlation=self.soil.correlation, scope=self.scope)

    def design_points(self, unit: str = "kPa") -> pd.DataFrame:
        """The design points: the most likely parameters at which the limit is reached, in the units of a soil file.

        The table is empty if no method searched for them.
        """
        tables = [result.design_points() for result in self.results.values()]
        return self._labelled(max(tables, key=len), unit)

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        return described([self.soil], self.test, unit) | {
            "limit": self.to_frame(unit)["limit"].iloc[0],
            "scope": self.scope,
            "methods": list(self.results),
            "samples": [result.samples for result in self.results.values()],
            "seed": next(iter(self.results.values())).seed,
        }

    def _labelled(self, frame: pd.DataFrame, unit: str) -> pd.DataFrame:
        frame = points_in_units(frame, self.test, unit)
        frame.insert(0, "soil", self.soil.name)
        return frame

    def _view(self) -> View:
        columns = ["sigma3", "at", "method", "probability", "beta", "bound", "flags"]
        return View(f"Reliability: {self.event()}", self.to_frame()[columns], self.warnings())


def reliability(
    soil: Soil,
    test: Loading,
    limit: Rule | str | Sequence[Rule | str] = "failure",
    methods: str | Sequence[str] | None = None,
    *,
    scope: str = "mean",
    samples: int | None = None,
    seed: int = 0,
    check: bool = True,
    parts: bool = False,
    unit: str = "kPa",
    client: Any = None,
) -> Reliability:
    """Find the probability, at each point of a test, of passing a limit or of failing before that point.

    Args:
        soil: The soil, which must have some scatter.
        test: The test, such as a `models.DrainedTriaxial`.
        limit: `failure`, or a limit such as `axial_strain>5%` or `deviator<300`. Join several with `or` and `and`, or
            give a list, of which passing any one counts.
        methods: Any of `form`, `sorm`, `importance`, `subset` and `mc`. The default is `form`. It is `mc` for failure
            in a test that has no strength to compare with the load.
        scope: `mean` for the soil's mean behaviour, or `specimen` for one new specimen of it.
        samples: The number of draws, as in `uq.reliability`.
        seed: The seed of the random numbers.
        check: Whether to check FORM and SORM by importance sampling.
        parts: Whether the limit may name the elastic part or a plastic part of a strain.
        unit: The unit of a stress in `limit`.
        client: A `dask.distributed.Client`, to run the draws on its cluster.

    Returns:
        The probabilities, the reliability indices and the design points.
    """
    soil = with_specimen(soil, test)
    soil.require_scatter()
    given, asked = limit, {"seed": seed, "check": check, "parts": parts, "unit": unit}
    methods = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods or ()))
    for method in methods:
        require_choice("method", method, list(METHODS))
    with at_place(soil.name):
        response = test.response(soil.model, parts=parts)
        limit = read_limit(limit, response, soil, stress_unit(unit))
        subject, margin = subject_of(soil, response, scope, many_draws=True), _failure_margin(soil, test)
        event = Event(subject.function, subject.parameters, limit, margin and subject.alongside(margin))
        methods = methods or ["form" if event.has_margin else "mc"]
        if samples is None and test.is_driven(soil.model):
            samples = default_draws("mc" if "mc" in methods else "reliability", test, [soil.model])
        analysis = Analysis(event, samples, seed, client)
        results = {each: analysis.run(each, check) for each in methods}
    again = repeat_of(soil, reliability, test, given, methods, samples=None if client else samples, **asked)
    study = Reliability(soil, test, limit, results, scope=scope, again=again)
    announce(study.warnings())
    return study


def read_limit(given: Any, response: Function, soil: Soil, unit: str) -> Rule:
    """Parse the limits, and convert their thresholds to kPa or to fractions."""
    units = Problem(response, soil.parameters).layout.units

    def converted(limit: Limit, text: str) -> Limit:
        if limit.output is None:
            return limit
        percent = text.endswith("%")
        if units[limit.output] == "kPa":
            if percent:
                raise InputError(
                    f"The limit {text!r} is a percentage, but {limit.output} is a stress. Give it in {unit}."
                )
            return replace(limit, threshold=to_kpa(limit.threshold, unit))
        if is_strain(limit.output) and abs(limit.threshold) >= 1:
            fix = "Correct it." if percent else f"For percent, write {limit}%."
            raise InputError(f"The limit {text!r} is a strain of {significant(100 * limit.threshold, 6)}%. {fix}")
        return limit

    return read_rule(given, list(units), converted)


def _as_typed(limit: Limit, unit: str) -> str:
    on_stress = limit.output is not None and is_stress(limit.output)
    return str(replace(limit, threshold=as_typed(limit.threshold, unit)) if on_stress else limit)


def _failure_margin(soil: Soil, test: Any) -> Response | None:
    """Only a drained test under given loads has a strength to set against them."""
    if isinstance(test, models.ElementTest) and test.is_plain_drained and test.control == "deviator":
        return StrengthMargin(test.sigma3, test.at, void_ratio=test.void_ratio).response(soil.model)
    return None
