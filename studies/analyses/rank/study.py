"""One soil, one test, one method of ranking."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import uq
from models.paths.loading import Loading, Response
from studies.analyses.predict.cautions import flag_cautions, soil_cautions, widenings
from studies.analyses.predict.default_draws import default_draws
from studies.analyses.predict.default_loads import default_test
from studies.analyses.predict.study import status_at_means
from studies.analyses.rank.advice import advice, advice_on_sources, laboratory_groups, model_groups
from studies.common.errors import InputError, at_place, require_choice, warnings_held
from studies.common.scopes import SCOPES
from studies.fitting.scope import Subject, subject_of, with_specimen
from studies.report.frames import in_units
from studies.report.record import described
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce
from uq.problem import Problem
from uq.sampling.workers import Progress
from uq.sensitivity.linear import Linearisation
from uq.sensitivity.local import local_ranking
from uq.sensitivity.players import players_of
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.shapley import linear_shapley
from uq.sensitivity.simplification import simplifications_of
from uq.sensitivity.sweep import OVERLOOKED, overlooked_warnings
from uq.sensitivity.tally import invalid_runs

METHODS = ("shapley", "sobol", "morris", "dgsm", "local")
_SAMPLING: dict[str, Callable[..., Ranking]] = {"sobol": uq.sobol, "morris": uq.morris, "dgsm": uq.dgsm}
_POWERS_OF_THE_UNIT = {
    r"(mean|sd|sd_if_known|derivative|change_per_sd|mu|mu_star|sigma)(_low|_high)?": 1,
    r"mean_square_derivative(_low|_high)?": 2,
}


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Displayed):
    """The result of `rank`: each parameter's share of the scatter, and advice on which test to run next."""

    soil: Soil
    test: Loading
    result: Ranking
    """The ranking, with stresses in kPa and strains as fractions."""
    by_laboratory_test: Ranking
    """The Shapley effects of groups of parameters, each group being those that one kind of laboratory test measures."""
    simplifications: pd.DataFrame | None
    """Which parameters can be fixed or merged, from `uq.simplifications`. None if no output scatters at the means."""
    status_at_means: np.ndarray
    scope: str = "mean"
    """Whether `result` is for the soil's `mean` or for a new `specimen`.

    More tests narrow only the soil's mean, so `by_laboratory_test` and `simplifications` are always for the mean.
    """
    by_source: Ranking | None = None
    """For a new specimen of a fitted soil, the shares of the variance from the three sources.

    They are the uncertainty of the `mean`, the scatter between specimens (`specimen`) and the model error (`misfit`).
    """

    @property
    def output(self) -> str:
        """The output that the verdict describes."""
        judged = self.test.main_output
        return judged if judged in self.result.mean else next(iter(self.result.mean))

    @property
    def empty(self) -> bool:
        """Whether no point has a ranking."""
        return bool(np.isnan(self.result.share.flat).all())

    @cached_property
    def verdict(self) -> tuple[str, ...]:
        """Paragraphs, the answer first."""
        paragraphs = advice(self.soil, self.output, self.result, self.by_laboratory_test, self.simplifications)
        if self.by_source is None:
            return paragraphs
        sources = advice_on_sources(self.by_source, self.output, bool(widenings(self.soil, self.test)))
        return tuple(filter(None, (paragraphs[0], sources, *paragraphs[1:])))

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the soil, the loads and the method, with stresses in `unit`."""
        result = self.result
        messages = soil_cautions(self.soil, self.test, self.status_at_means, unit, self.scope)
        flags = {flag: rows for flag, rows in result.flags.items() if flag != OVERLOOKED}
        messages += flag_cautions(result.method, flags, "rank by sampling (--sampled)")
        remedy = "Confirm with --method shapley --sampled" + (", and more --samples" if result.samples else "")
        messages += overlooked_warnings(result.layout, result.overlooked, remedy)
        if result.used is not None and (used := result.used.flat / result.samples).min() < 1:
            messages.append(invalid_runs(np.array([count.flat for count in result.counts.values()]), used))
        return [f"{self.soil.name}: {message}" for message in messages]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each point, output and ranked parameter or group, with stresses in `unit`."""
        return self._labelled(self.result, unit).assign(scope=self.scope)

    def next_tests(self, unit: str = "kPa") -> pd.DataFrame:
        """For each point, output and kind of laboratory test, the COV left if that test's parameters were known."""
        return self._labelled(self.by_laboratory_test, unit).rename(columns={"parameter": "test"})

    def sources(self, unit: str = "kPa") -> pd.DataFrame:
        """Each source's share of a new specimen's variance, at each point. Empty unless the soil is fitted."""
        if self.by_source is None:
            return pd.DataFrame(columns=["sigma3", "at", "output", "source", "share"])
        return self._labelled(self.by_source, unit).rename(columns={"parameter": "source"})

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        result = self.result
        record = described([self.soil], self.test, unit) | {
            "methods": [result.method],
            "players": result.players,
            "scope": self.scope,
        }
        return record | ({"samples": result.samples, "seed": result.seed} if result.samples else {})

    def _labelled(self, ranking: Ranking, unit: str) -> pd.DataFrame:
        frame = in_units(ranking.to_frame(), self.test, unit, _POWERS_OF_THE_UNIT)
        frame.insert(0, "soil", self.soil.name)
        frame.insert(1, "method", ranking.method)
        return frame.assign(correlation=self.soil.correlation)

    def _view(self) -> View:
        return View(f"Ranking for {self.soil.name}", self.to_frame(), self.warnings(), self.verdict, prints_table=False)


def rank(
    soil: Soil,
    test: Loading | None = None,
    method: str = "shapley",
    *,
    scope: str = "mean",
    groups: bool | Mapping[str, Sequence[str]] = False,
    outputs: Sequence[str] | None = None,
    sampled: bool = False,
    samples: int | None = None,
    seed: int = 0,
    sampler: str | None = None,
    parts: bool = False,
    client: Any = None,
    progress: Progress = None,
) -> Sensitivity:
    """Rank a soil's parameters by how much of the scatter of a prediction each one causes.

    Args:
        soil: The soil, which must have some scatter.
        test: The test to predict. By default, as in `compare`.
        method: `shapley`, `sobol`, `morris`, `dgsm` or `local`.
        scope: `mean` for the soil's mean behaviour. `specimen` also ranks the ways in which a new specimen departs from
            it.
        groups: True to rank the model's own groups of parameters (elastic, failure and so on), or a mapping from a
            group's name to its parameters.
        outputs: The outputs to rank for. By default, all.
        sampled: Whether to find Shapley effects by sampling the full model. Without this or `samples`, they are those
            of the linearised model.
        samples: The number of samples, each of which is a block of several runs. The default depends on the method, and
            is smaller for a test that needs step-by-step integration.
        seed: The seed of the random numbers.
        sampler: `plain`, `lhs` (Latin hypercube) or `sobol`. By default, the method's own.
        parts: Whether to rank for the elastic and plastic parts of each strain too.
        client: A `dask.distributed.Client`, to run a sampled ranking on its cluster. The result is the same.
        progress: A function that is called with the number of draws done and their total.

    Returns:
        The shares, the gain to expect from each kind of laboratory test, and the verdict.
    """
    require_choice("method", method, METHODS)
    require_choice("scope", scope, SCOPES)
    soil = with_specimen(soil, test) if test else soil
    soil.require_scatter()
    test = test or default_test([soil])
    players = model_groups(soil) if groups is True else None if groups is False else groups
    if samples is None and (method in _SAMPLING or (sampled and method == "shapley")):
        samples = default_draws(method, test, [soil.model])
    is_sampled = samples is not None and method != "local"
    if client is not None and not is_sampled:
        raise InputError("A cluster works only with a sampled ranking. Add --sampled, or leave out --scheduler.")
    sampling: dict[str, Any] = {"samples": samples, "seed": seed, "client": client, "progress": progress}
    sampling |= {} if sampler is None else {"sampler": sampler}

    with warnings_held(), at_place(soil.name):
        response, joint = _chosen(test.response(soil.model, parts=parts), soil, outputs), soil.parameters
        specimen, tests = subject_of(soil, response, "specimen"), laboratory_groups(soil)
        subject = specimen if scope == "specimen" else Subject(response, joint)
        if subject.has_terms and method in ("sobol", "dgsm") and not players and soil.is_correlated:
            players = {"mean": subject.sources["mean"]}  # these methods cannot tell correlated parameters apart
        ranked = players_of(subject.parameters, players)
        if is_sampled:
            result = _SAMPLING.get(method, uq.shapley)(subject.function, subject.parameters, groups=players, **sampling)
        linear = Linearisation(response, joint, check=True)
        if not is_sampled:
            own = Linearisation(subject.function, subject.parameters, check=True) if subject.has_terms else linear
            result = (local_ranking if method == "local" else linear_shapley)(own, ranked)

        def by_group(of: Subject, groups: dict[str, list[str]], linearised: Linearisation | None = None) -> Ranking:
            if is_sampled and method == "shapley":
                return uq.shapley(of.function, of.parameters, groups=groups, check=False, **sampling)
            linearised = linearised or Linearisation(of.function, of.parameters, check=False)
            return linear_shapley(linearised, players_of(of.parameters, groups))

        by_test = by_group(Subject(response, joint), tests, linear)
        by_source = by_group(specimen, specimen.sources) if specimen.has_terms else None
        simpler = simplifications_of(linear) if (np.abs(linear.slope).sum(axis=1) > 0).any() else None
    study = Sensitivity(soil, test, result, by_test, simpler, status_at_means(linear.moments, test), scope, by_source)
    announce(study.warnings())
    return study


def _chosen(response: Response, soil: Soil, outputs: Sequence[str] | None) -> Response:
    if outputs is None:
        return response
    names = tuple(dict.fromkeys([outputs] if isinstance(outputs, str) else outputs))
    if not names:
        raise InputError("No output is given. Name one, or leave the outputs out to rank for all.")
    for name in names:
        require_choice("output", name, list(Problem(response, soil.parameters).layout.shapes))
    return replace(response, only=names)
