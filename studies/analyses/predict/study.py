"""One soil, one test, one method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import uq
from models.paths.loading import Loading
from studies.analyses.predict.cautions import result_cautions, soil_cautions
from studies.analyses.predict.default_draws import default_draws
from studies.common.errors import InputError, at_place, require_choice, warnings_held
from studies.fitting.scope import Scoped, repeat_of, subject_of, with_specimen
from studies.report.frames import in_units
from studies.report.record import described
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce
from uq.moments import Moments
from uq.problem import Problem
from uq.sampling.design import SAMPLERS
from uq.sampling.result import MonteCarloResult
from uq.sampling.workers import Progress

METHODS = ("fosm", "sosm", "mc")
_STATISTICS_WITH_UNITS = r"(mean|sd|q\d[\d.]*)(_error)?"


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Displayed, Scoped):
    """The result of `predict`: the mean and scatter of each output, at each point of the test."""

    soil: Soil
    test: Loading
    result: Moments
    """The statistics, with stresses in kPa and strains as fractions."""
    status_at_means: np.ndarray
    """The `uq.Status` of each point when every parameter is at its mean."""

    @property
    def method(self) -> str:
        """The method that gave the result: `fosm`, `sosm` or `mc`."""
        return self.result.method

    @property
    def empty(self) -> bool:
        """Whether no point has a value."""
        return bool(np.isnan(self.result.mean.flat).all())

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the soil, the loads and the method, with stresses in `unit`."""
        on_soil = soil_cautions(self.soil, self.test, self.status_at_means, unit, self.scope)
        return [f"{self.soil.name}: {message}" for message in on_soil + result_cautions(self.result)]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each point and output, with stresses in `unit` and strains as fractions."""
        frame = in_units(self.result.to_frame(), self.test, unit, {_STATISTICS_WITH_UNITS: 1})
        frame.insert(0, "soil", self.soil.name)
        frame.insert(1, "method", self.method)
        return frame.assign(correlation=self.soil.correlation, scope=self.scope)

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        return inputs_of([self], unit)

    def _view(self) -> View:
        return View("Prediction", self.to_frame(), self.warnings())


def inputs_of(predictions: Sequence[Prediction], unit: str) -> dict[str, Any]:
    record = described([each.soil for each in predictions], predictions[0].test, unit)
    record["methods"] = list(dict.fromkeys(each.method for each in predictions))
    record["scope"] = predictions[0].scope
    for result in (each.result for each in predictions):
        if isinstance(result, MonteCarloResult):
            record |= {"samples": result.samples, "seed": result.seed, "sampler": result.sampler}
            record |= {"control_variate": True} if result.control_variate else {}
    return record


def status_at_means(expansion: Moments, test: Loading) -> np.ndarray:
    """Each point's status at the mean parameters. A derivative that is not finite does not count against it."""
    status = expansion.status.flat[: len(test.points["at"])]
    return np.where(status == uq.Status.NOT_FINITE, uq.Status.OK, status)


def require_sampling(is_sampled: bool, control_variate: bool, client: Any) -> None:
    if (control_variate or client is not None) and not is_sampled:
        raise InputError(
            "A control variate and a cluster work only with Monte Carlo. Add --method mc, or leave them out."
        )


def predict(
    soil: Soil,
    test: Loading,
    method: str = "fosm",
    *,
    scope: str = "mean",
    samples: int | None = None,
    seed: int = 0,
    sampler: str = "plain",
    control_variate: bool = False,
    keep: int | None = None,
    parts: bool = False,
    draws: pd.DataFrame | None = None,
    client: Any = None,
    progress: Progress = None,
) -> Prediction:
    """Predict the mean and scatter of a soil's response in a test.

    Args:
        soil: The soil, from `load_soil`, `fit` or `assess`.
        test: The test, such as a `models.DrainedTriaxial` or a `models.ElementTest`.
        method: `fosm` (first-order second-moment), `sosm` (second-order) or `mc` (Monte Carlo).
        scope: `mean` for the soil's mean behaviour, or `specimen` for one new specimen of it.
        samples: The number of Monte Carlo draws. By default 100,000, or 5,000 for a test that needs step-by-step
            integration.
        seed: The seed of the random numbers.
        sampler: `plain`, `lhs` (Latin hypercube) or `sobol`.
        control_variate: Whether to reduce the sampling error of the means, as in `uq.monte_carlo`.
        keep: How many draws to keep in the result, as in `uq.monte_carlo`.
        parts: Whether to give the elastic and plastic parts of each strain too.
        draws: A table of parameter sets, such as a posterior from `read_draws`. The model is then run for each of them,
            whatever the `method`.
        client: A `dask.distributed.Client`, to run the draws on its cluster.
        progress: A function that is called with the number of draws done and their total.

    Returns:
        The statistics of each output at each point, and the warnings.
    """
    require_choice("method", method, METHODS)
    require_choice("sampler", sampler, SAMPLERS)
    require_sampling(method == "mc" and draws is None, control_variate, client)
    soil = with_specimen(soil, test)
    result: Moments
    with warnings_held(), at_place(soil.name):
        response, is_sampled = test.response(soil.model, parts=parts), method == "mc" or draws is not None
        subject = subject_of(soil, response, scope, many_draws=is_sampled)
        if is_sampled:
            if draws is None:
                result = uq.monte_carlo(
                    subject.function,
                    subject.parameters,
                    default_draws("mc", test, [soil.model]) if samples is None else samples,
                    seed=seed,
                    sampler=sampler,
                    control_variate=control_variate,
                    keep=keep,
                    client=client,
                    progress=progress,
                )
            else:
                result = uq.propagate(subject.function, subject.with_terms(draws, seed))
            status = Problem(response, soil.parameters).evaluate(soil.parameters.mean[:, None])[1][:, 0]
        else:
            result = (uq.fosm if method == "fosm" else uq.sosm)(subject.function, subject.parameters)
            status = status_at_means(result, test)
    # The cluster may be gone by the time that the other scope is wanted, so that takes the usual number of draws here.
    sampling = {"samples": None if client else samples, "seed": seed, "sampler": sampler, "keep": keep}
    again = repeat_of(
        soil, predict, test, method, parts=parts, draws=draws, control_variate=control_variate, **sampling
    )
    prediction = Prediction(soil, test, result, status[: len(test.points["at"])], scope=scope, again=again)
    announce(prediction.warnings())
    return prediction
