"""Which model best predicts tests that it has not seen."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

import models
from studies.analyses.assess.allowance import WIDENED, allowances_of, widened
from studies.analyses.assess.candidates import by_reason, named_models, require_known
from studies.analyses.assess.choice import Choice
from studies.analyses.assess.study import ranked
from studies.analyses.assess.trial import Terms
from studies.analyses.assess.verdict import recommendation
from studies.analyses.compare.choice.left_out import LeftOut, leave_each_out
from studies.analyses.fit.request import checked_request
from studies.analyses.fit.study import Fit, fit_as_requested
from studies.common.errors import InputError, at_place, warnings_held
from studies.common.words import listed
from studies.fitting.programme import programme_of
from studies.fitting.targets import EXTRAS, targets_of
from studies.lab.record import LabTest
from uq.display import Displayed, View
from uq.errors import announce
from uq.inference.leave_one_out import stacking_weights

# A smaller difference of log densities means little, whatever its standard error.
_LEAST_DIFFERENCE = 4
_ENOUGH_TESTS = 5


@dataclass(frozen=True, eq=False, repr=False)
class ModelChoice(Displayed):
    """The result of `choose_model`: each model's Bayesian fit, and how well it predicts tests left out."""

    fits: dict[str, Fit]
    """By the model's name, the recommended one first."""
    left_out: dict[str, LeftOut]
    warnings: tuple[str, ...]
    choice: Choice
    """The ranking that `assess` gives these models. The log predictive densities only check it."""
    recommendation: str
    unfitted: tuple[str, ...] = ()

    @property
    def best(self) -> Fit:
        """The fit of the recommended model."""
        return next(iter(self.fits.values()))

    def to_frame(self) -> pd.DataFrame:
        """A row for each model. Errors and coverage are means over the tests, each predicted from the others."""
        densities = _scored(np.array([self.left_out[name].log_density for name in self.fits]))
        count, gaps = densities.shape[1], densities - densities[densities.sum(axis=1).argmax()]
        frame = pd.DataFrame({"model": list(self.fits), "elpd": densities.sum(axis=1)}).assign(
            elpd_se=np.sqrt(count * densities.var(axis=1, ddof=1)),
            difference=gaps.sum(axis=1),
            difference_se=np.sqrt(count * gaps.var(axis=1, ddof=1)),
            weight=stacking_weights(densities),
            pareto_k=[self.left_out[name].pareto_k.max() for name in self.fits],
            refits=[self.left_out[name].refitted.sum() for name in self.fits],
        )
        # One test lost by a mile would widen the standard error enough to hide itself, so large gaps are compressed.
        losses = np.arcsinh(-gaps)
        steady = losses.mean(axis=1) > stdtrit(count - 1, 0.975) * losses.std(axis=1, ddof=1) / np.sqrt(count)
        frame["clearly_worse"] = steady & (-frame["difference"] > _LEAST_DIFFERENCE)
        return frame.join(pd.DataFrame([_scores(self.left_out[name]) for name in self.fits])).assign(
            recommended=frame["model"] == self.choice.recommended,
            tied=frame["model"].isin(self.choice.tied),
            score=frame["model"].map(self.choice.scores.mean()) if self.choice.is_left_out else np.nan,
        )

    def by_test(self) -> pd.DataFrame:
        """A row for each model and test."""
        assert self.best.posterior is not None
        columns = ("log_density", "pareto_k", "refitted")
        return pd.concat(
            pd.DataFrame({"model": name, "test": self.best.posterior.tests, **{c: getattr(found, c) for c in columns}})
            for name, found in self.left_out.items()
        ).reset_index(drop=True)

    def inputs(self) -> dict[str, Any]:
        """What is needed to repeat the study."""
        posterior = self.best.posterior
        assert posterior is not None
        return {"soils": [], "models": list(self.fits), "tests": posterior.tests, "seed": posterior.seed}

    @cached_property
    def verdict(self) -> tuple[str, ...]:
        """Paragraphs, the answer first."""
        frame = self.to_frame()
        answer, densest = self.recommendation, frame["model"][frame["elpd"].idxmax()]
        if self.unfitted:
            answer += f" {listed(self.unfitted)} could not be fitted, and took no part: see the warnings."
        others = frame[frame["model"] != densest].itertuples()
        gaps = "; ".join(f"{r.model} by {abs(r.difference):.1f} +- {r.difference_se:.1f}" for r in others)
        check = (
            "As a check, the Bayesian fits were scored by the log predictive density of each test left out, in which "
            f"{densest} leads {gaps}."
        )
        if densest != self.choice.recommended:
            check += " That score also rewards a smooth curve far from the readings, so it does not decide the choice."
        return (
            answer,
            check,
            "This ranks the models on these loading paths and pressures only. The best of them may still be poor, so "
            "read its errors and the share of readings inside its band.",
        )

    def _view(self) -> View:
        return View("Choice of model", self.to_frame(), self.warnings, self.verdict)


def _scored(densities: np.ndarray) -> np.ndarray:
    return densities[:, np.isfinite(densities).all(axis=0)]


def _scores(found: LeftOut) -> dict[str, float]:
    if not found.validation.bands:
        return {}
    frame = found.validation.to_frame()
    frame["error"] = frame["rmse_share"].fillna(frame["rmse"])
    means = frame.groupby("output")[["error", "coverage"]].mean()
    return {f"{output}_{score}": value for (output, score), value in means.stack().items()}


def choose_model(
    candidates: Sequence[str | type[models.SoilModel]],
    tests: Sequence[LabTest],
    *,
    fix: Mapping[str, float] | None = None,
    draws: int | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> ModelChoice:
    """Fit several models by the Bayesian method, and rank them by how well they predict tests left out.

    The ranking is that of `assess`. Each model's log predictive density, from leaving out one test at a time, is given
    beside it as a check. A model that cannot be fitted is named in a warning.

    Args:
        candidates: Two or more models, by name or class.
        tests: The laboratory tests, from `read_tests`.
        fix: Parameters to keep at these values, in every model that has them.
        draws: The least number of posterior draws for each model.
        seed: The seed of the random numbers.
        progress: A function that is called with a few words on each step.

    Returns:
        The fits, their scores and the recommendation.
    """
    fix, report = dict(fix or {}), progress or (lambda _: None)
    laws = named_models(candidates, fix)
    if len(laws) < 2:
        raise InputError("A choice needs two models or more. Add another, or use fit --method bayes for one.")
    require_known(fix, laws)
    every_test, (tests, extras, warnings) = tests, _common_ground(laws, tests)

    follow = [law.follows_void_ratio for law in laws]
    fits, left_out = {}, {}
    for law in laws:

        def step(text: str, name: str = law.name) -> None:
            report(f"{name}, {text}")

        own = {name: value for name, value in fix.items() if name in law.parameters()}
        try:
            with warnings_held():
                request = checked_request(
                    law,
                    tests,
                    "bayes",
                    fix=own,
                    name=law.name,
                    draws=draws,
                    seed=seed,
                    progress=step,
                    softening=all(follow),
                )
                found = fit_as_requested(
                    replace(
                        request,
                        extras=extras,
                        across_densities=any(follow),
                        samples=not law.is_sampled_by_walking(),
                        keeps_every_test=True,
                    )
                )
        except InputError as error:
            warnings.append(f"{law.name} is out of the comparison. {error}")
            continue
        fits[law.name], left_out[law.name] = found, leave_each_out(found, step)

    densities = (
        _scored(np.array([each.log_density for each in left_out.values()])) if len(fits) > 1 else np.zeros((0, 0))
    )
    for name, found in fits.items():
        for each in (*found.warnings, *left_out[name].validation.warnings):
            warnings.append(each if all(each in other.warnings for other in fits.values()) else f"{name}: {each}")
    warnings = list(dict.fromkeys(warnings))
    if densities.shape[1] < 2:
        raise InputError(
            "\n".join(
                [
                    "There is no comparison: it needs at least two models that can be fitted and can predict the "
                    "same two tests.",
                    *warnings,
                ]
            )
        )
    if densities.shape[1] < _ENOUGH_TESTS:
        warnings.append(
            f"With only {densities.shape[1]} tests the standard errors are rough, so trust only a wide gap between "
            "models."
        )
    unfitted = tuple(law.name for law in laws if law.name not in fits)
    with warnings_held():
        _, contest, choice = ranked(
            Terms(every_test, (), fix, "fitted soil", seed), [fits[n].soil.model for n in fits], None, report
        )
    if contest.unfinished:
        raise KeyboardInterrupt
    warnings += by_reason(contest.failed)
    order = [*choice.order, *(name for name in fits if name not in choice.order)]
    fits[order[0]] = _allowing_for_the_choice(fits[order[0]], allowances_of(contest.trials, choice))
    announce(warnings)
    return ModelChoice(
        {name: fits[name] for name in order},
        {name: left_out[name] for name in order},
        tuple(warnings),
        choice,
        recommendation(choice, contest.trials),
        unfitted,
    )


def _allowing_for_the_choice(fit: Fit, allowances: Mapping[str, float]) -> Fit:
    if not (any(allowances.values()) and (record := fit.soil.fit)):
        return fit
    record = replace(record, errors=widened(fit.soil, allowances), notes=(*record.notes, WIDENED))
    return replace(fit, soil=replace(fit.soil, fit=record), notes=(*fit.notes, WIDENED))


def _common_ground(
    laws: Sequence[type[models.SoilModel]], tests: Sequence[LabTest]
) -> tuple[Sequence[LabTest], list[str], list[str]]:
    """The tests and the extra readings that every model can take, and a warning of any other test."""

    experiments, partly = {}, set[str]()
    for law in laws:
        with at_place(law.name):
            experiments[law] = programme_of(law, tests).experiments

    def readings(law: type[models.SoilModel], extras: Sequence[str]) -> list[tuple[str, str, int]]:
        targets = targets_of(experiments[law], False, extras)
        return [(each.specimen, each.kind, len(each.observed)) for each in targets if each.specimen not in partly]

    usable = [{test for test, _, _ in readings(law, ())} for law in laws]
    warnings = []
    shared = usable[0].intersection(*usable)
    # One model may start an oedometer test earlier than another, or leave out its unloading.
    spans = {(each.name, each.at[0], len(each.at)) for law in laws for each in experiments[law]}
    shared -= {name for name, count in Counter(name for name, _, _ in spans).items() if count > 1}
    if partly := usable[0].union(*usable) - shared:
        warnings.append(
            f"The models cannot all simulate {', '.join(sorted(partly))} in the same way, so none is scored on them."
        )
        tests = [test for test in tests if test.name not in partly]
    if len(shared) < 2:
        raise InputError(
            "Fewer than two tests suit every model, so no test can be left out and predicted from another. Add "
            "tests, at other pressures if you can, or compare models of one kind."
        )
    if any(readings(law, ()) != readings(laws[0], ()) for law in laws):
        raise InputError("These models do not predict the same readings, so their scores cannot be compared. Drop one.")
    extras = [each for each in EXTRAS if all(readings(law, [each]) == readings(laws[0], [each]) for law in laws)]
    return tests, extras, warnings
