"""Several soils on one test: which has the lower COV, and whether the correlations decide it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.paths.loading import Loading
from studies.analyses.compare.standing import Standing, standing_of
from studies.analyses.compare.verdict import verdict
from studies.analyses.predict.default_draws import default_draws
from studies.analyses.predict.default_loads import default_test
from studies.analyses.predict.study import Prediction, inputs_of, predict, require_sampling
from studies.common.errors import InputError, warnings_held
from studies.fitting.scope import with_specimen
from studies.published import baekma
from studies.soils.soil import TREATMENTS, Soil, distinctly_named
from uq.display import Displayed, View
from uq.distributions.nearest import is_valid
from uq.errors import announce
from uq.sampling.workers import Progress, default_workers, ordered_map
from uq.taylor.expansion import TaylorMoments


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """The result of `compare`: each soil's prediction, and which soil has the lowest COV."""

    soils: tuple[Soil, ...]
    test: Loading
    predictions: tuple[Prediction, ...]
    """One for each soil and method, with the correlations treated as the soils were loaded."""
    standings: tuple[Standing, ...]
    """The soils' scores for each method and treatment of the correlations, the soils' own treatment first."""
    verdict: tuple[str, ...]
    """Paragraphs, the answer first."""

    def warnings(self, unit: str = "kPa") -> list[str]:
        """The warnings of all the predictions, each once, with stresses in `unit`."""
        return list(dict.fromkeys(message for each in self.predictions for message in each.warnings(unit)))

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each soil, method, point and output, with stresses in `unit` and strains as fractions."""
        return pd.concat([prediction.to_frame(unit) for prediction in self.predictions], ignore_index=True)

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        return inputs_of(self.predictions, unit)

    def scoreboard(self) -> pd.DataFrame:
        """A row for each treatment of the correlations, method and soil.

        It gives the number of points at which that soil has the lowest COV, and the range of its COV.
        """
        rows = [
            (standing.correlation, standing.method, name, wins, standing.points, *standing.cov_range[name])
            for standing in self.standings
            for name, wins in standing.wins.items()
        ]
        return pd.DataFrame(
            rows, columns=["correlation", "method", "soil", "steadiest", "points", "cov_min", "cov_max"]
        )

    def _view(self) -> View:
        return View("Comparison", self.to_frame(), self.warnings(), self.verdict, prints_table=False)


def compare(
    soils: Sequence[Soil],
    test: Loading | None = None,
    methods: Sequence[str] = ("fosm", "mc"),
    *,
    scope: str = "mean",
    samples: int | None = None,
    seed: int = 0,
    sampler: str = "plain",
    control_variate: bool = False,
    parts: bool = False,
    client: Any = None,
    progress: Progress = None,
) -> Comparison:
    """Find which of several soils gives the prediction with the lowest coefficient of variation (COV).

    The COV is that of the test's main output: the strain at given stresses, or the stress at given strains. The
    comparison is repeated under other treatments of the correlations, to see whether they decide it. The arguments from
    `scope` onwards are as in `predict`.

    Args:
        soils: Two or more soils, loaded with the same treatment of their correlations.
        test: The test to predict. By default the Baekma soils get the paper's 18 points, and other soils get six
            deviator stresses below failure at each of three cell pressures.
        methods: Any of `fosm`, `sosm` and `mc`. The verdict follows the first.

    Returns:
        The predictions, the scores and the verdict.
    """
    if len(soils) < 2:
        raise InputError("A comparison needs two or more soils. Add another, or use predict for one.")
    if len({soil.correlation for soil in soils}) > 1:
        raise InputError("The soils treat their correlations differently. Load them with the same treatment.")
    methods = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not methods:
        raise InputError("No method is given. Use fosm, sosm or mc.")
    require_sampling("mc" in methods, control_variate, client)
    soils = distinctly_named(soils)
    test = test or default_test(soils)
    run = partial(predict, test=test, scope=scope, samples=samples, seed=seed, sampler=sampler, parts=parts)
    sample = partial(run, method="mc", control_variate=control_variate, client=client)
    treatments = _other_treatments(soils)
    draws = sum(samples or default_draws("mc", test, [soil.model]) for soil in soils) * (1 + len(treatments))
    overall = _over_all_runs(progress, draws)

    def run_all(group: Sequence[Soil], method: str, keep: int | None = None) -> list[Prediction]:
        if method == "mc":  # it has threads of its own
            return [sample(soil, keep=keep, progress=overall) for soil in group]
        return list(ordered_map(partial(run, method=method), group, default_workers()))

    with warnings_held():
        with_specimens = [with_specimen(soil, test) for soil in soils]
        by_method = [run_all(with_specimens, method) for method in methods]
        predictions = tuple(each for of_soil in zip(*by_method, strict=True) for each in of_soil)
        standings = list(map(standing_of, by_method))
        asides = [aside for each in predictions if (aside := _negative_variances(each))]
        for treatment in treatments:
            try:
                treated = [soil.with_correlation(treatment) for soil in soils]
            except InputError as error:
                asides.append(f"The comparison could not be repeated with --correlation {treatment}. {error}")
                continue
            standings += [standing_of(run_all(treated, method, keep=0)) for method in methods]

    if any(each.again for each in predictions):
        asides.append(
            f"This verdict is on {'the mean behaviour of each soil' if scope == 'mean' else 'new specimens'}."
        )
    if baekma.is_its_study(soils, test):
        asides.append(baekma.PAPERS_VERDICT)
    paragraphs = verdict(standings, test.main_output, _need_repair(soils), list(dict.fromkeys(asides)))
    if unscattered := [soil.name for soil in with_specimens if not soil.parameters.names]:
        paragraphs = (
            f"No verdict: no scatter is stated for {' or '.join(unscattered)}, so a COV of 0 says nothing. State a "
            "scatter with --cov, such as --cov 0.1. For two soils of one model, `soiluq contrast` shows why their "
            "predictions differ.",
        )
    comparison = Comparison(soils, test, predictions, tuple(standings), paragraphs)
    announce(comparison.warnings())
    return comparison


def _over_all_runs(progress: Progress, total: int) -> Progress:
    finished = 0

    def advance(done: int, of_this_run: int) -> None:
        nonlocal finished
        if progress:
            progress(finished + done, int(total))
        finished += done if done == of_this_run else 0

    return advance


def _need_repair(soils: Sequence[Soil]) -> bool:
    return any(soil.parameters.repairs or not is_valid(soil.stated_correlation) for soil in soils)


def _other_treatments(soils: Sequence[Soil]) -> list[str]:
    """The other treatments of the correlations that could give another answer."""
    stated = [np.asarray(soil.stated_correlation) for soil in soils]
    if all((matrix == np.eye(len(matrix))).all() for matrix in stated):
        return []
    distinct = TREATMENTS if _need_repair(soils) else ("nearest", "independent")
    return [name for name in distinct if name != soils[0].correlation]


def _negative_variances(prediction: Prediction) -> str:
    """What the stated matrix would give if it were used without repair."""
    soil, result, output = prediction.soil, prediction.result, prediction.test.main_output
    if not isinstance(result, TaylorMoments) or is_valid(soil.stated_correlation):
        return ""
    slope = result.jacobian[output][:, : len(soil.parameters.names)] * soil.parameters.sd
    negative = np.sum(np.einsum("pi,ij,pj->p", slope, np.asarray(soil.stated_correlation), slope) < 0)
    if not negative:
        return ""
    return (
        f"The correlation matrix of {soil.name} cannot be used as stated: it gives a negative variance of "
        f"{output.replace('_', ' ')} at {negative} of {len(slope)} points."
    )
