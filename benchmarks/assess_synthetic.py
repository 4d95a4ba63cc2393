"""Whether `assess` finds the model that made some tests, and whether its next test does what it promises."""

import os
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

import models
import studies
from benchmarks.error_sizes import quick_fit
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import drained_groups
from benchmarks.synthetic_specimens import BILINEAR, DOUBLE_SURFACE, HYPERBOLIC, HYPOPLASTIC, LADE, STRAINS, Population
from examples import make_synthetic
from studies.analyses.assess.aim import Aim
from studies.analyses.assess.next_test import Advice, advice_for
from studies.fitting.planned import PlannedTest

SEEDS, RANDOM_PICKS = 10, 5
AIM = (50.0, 150.0, 400.0)


class Widths(NamedTuple):
    now: float
    promised: float
    advised: float
    at_random: float


def widths_from(now: float, advice: Advice, found: list[float], at_random: list[float]) -> Widths:
    promised = now * (1 - advice.narrowing(advice.prospects[0]).mean)
    return Widths(now, promised, found[0], float(np.sqrt(np.mean(np.square(at_random)))))


def outcomes(population: Population) -> Iterator[str]:
    for seed in range(SEEDS):
        with patch("studies.analyses.assess.study.advice_for", lambda *_: None):
            choice = studies.assess(population.tests(seed)).choice
        yield (
            "wins" if choice.recommended == population.model else "ties" if population.model in choice.tied else "loses"
        )


def run_as_planned(plan: PlannedTest, random: np.random.Generator) -> studies.LabTest:
    """On a new specimen of the single-surface soil."""
    values, model = LADE.specimen(random), models.get_model(LADE.model)
    if plan.kind == "drained" and not plan.has_loop:
        return LADE.test("next", plan.stress, values, random)
    if plan.kind == "drained":
        return studies.LabTest(
            "next", "drained", make_synthetic.drained(model, values, plan.stress, STRAINS[:70]), plan.stress
        )
    if plan.kind == "undrained":
        start, control, targets = plan.stress, "axial_strain", STRAINS[1:70]
        loop = targets[20] - np.array([2e-4, 5e-4, 2e-4, 0])
    else:
        start, control = plan.stress / 32, "mean_stress" if plan.kind == "isotropic" else "vertical_stress"
        targets = np.geomspace(2 * start, plan.stress, 25)
        loop = targets[20] * np.array([0.5, 0.25, 0.5, 1])
    targets = np.insert(targets, 21, loop) if plan.has_loop else targets
    stages = [models.Stage(plan.kind, to={control: target}) for target in targets]
    found = pd.DataFrame(models.ElementTest(stages, start).response(model)(values)).assign(**{control: targets})
    columns = {
        "undrained": ["deviator", "pore_pressure"],
        "isotropic": ["volumetric_strain"],
        "oedometer": ["axial_strain"],
    }
    readings = found[[control, *columns[plan.kind]]].dropna()
    return studies.LabTest("next", plan.kind, readings, start if plan.kind == "undrained" else np.nan)


def width(model: str, tests: list[studies.LabTest], strain: float) -> float:
    """The sd of the mean deviator over the aim, as a share of the largest: by `predict`, from a fit made afresh."""
    test = models.DrainedTriaxial(AIM, strain=strain * (np.arange(1, 21) / 20) ** 1.5)
    result = studies.predict(quick_fit(model, tests)[1], test).result
    mean, sd = (np.reshape(each["deviator"], (len(AIM), -1)) for each in (result.mean, result.sd))
    return float(np.mean(sd / mean.max(axis=1, keepdims=True)))


def synthetic_trials() -> Iterator[Widths]:
    """From three tests. Those picked at random are from all that were weighed."""
    for seed in range(4 * SEEDS):
        random = np.random.default_rng([seed, 2])
        tests = LADE.tests(seed, cells=tuple(random.choice([50, 100, 200, 400], 3)))
        advice = studies.assess(tests, [LADE.model], for_stress=AIM, for_strain=0.05).advice
        picks = [advice.prospects[index] for index in (0, *random.choice(len(advice.prospects), RANDOM_PICKS))]
        now = width(LADE.model, tests, 0.05)
        found = [width(LADE.model, [*tests, run_as_planned(pick.test, random)], 0.05) for pick in picks]
        yield widths_from(now, advice, found, found[1:])


def karlsruhe_trials(folder: Path) -> Iterator[Widths]:
    """The same from two or three tests of a group, where the choice is among its other tests."""
    for tests in (tests for group, tests in drained_groups(folder).items() if group.startswith("Karlsruhe")):
        for given in (list(each) for count in (2, 3) for each in combinations(tests, count)):
            others = {PlannedTest("drained", test.sigma3): test for test in tests if test not in given}
            with patch("studies.analyses.assess.study.advice_for", lambda *_: None):
                trial = studies.assess(given, [LADE.model]).trials[LADE.model]
            advice = advice_for(trial, Aim("drained", AIM, 0.05), lambda _: None, list(others))
            now = width(LADE.model, given, 0.05)
            found = [width(LADE.model, [*given, others[each.test]], 0.05) for each in advice.prospects]
            yield widths_from(now, advice, found, found)


def run() -> list[Figure]:
    figures, trials = [], {"synthetic": synthetic_trials()}
    if folder := os.environ.get("SOILUQ_LAB_DATA"):
        trials["Karlsruhe"] = karlsruhe_trials(Path(folder))
    for source, own in trials.items():
        # A new test also moves the estimate of the scatter, up or down. The promise is for the variance on average.
        table = np.array(list(own))
        pooled, each_case = np.linalg.norm(table, axis=0), 100 * (1 - table[:, 2] / table[:, 0])
        promised, found, at_random = 100 * (1 - pooled[1:] / pooled[0])
        print(
            f"The next test, {source}, {len(table)} cases: {promised:.1f}% promised, {found:.1f}% found, and "
            f"{at_random:.1f}% for a test at random. Case by case, the quartiles of what was found are "
            f"{np.quantile(each_case, [0.25, 0.5, 0.75]).round()}, and the mean is {each_case.mean():.0f}.",
            flush=True,
        )
        figures += [
            Figure(f"the next test, {source}: gap from the promise, points", abs(found - promised), 5, least_noise=3),
            Figure(
                f"the next test, {source}: gain over one at random, points", found - at_random, 0, True, least_noise=3
            ),
        ]
    for population in (LADE, DOUBLE_SURFACE, HYPERBOLIC, BILINEAR, HYPOPLASTIC):
        counts = pd.Series(list(outcomes(population))).value_counts()
        print(population.model, counts.to_dict(), flush=True)
        name = f"assess on synthetic {population.model}: seeds of {SEEDS} that it wins or ties"
        figures.append(Figure(name, SEEDS - counts.get("loses", 0), 9, True, noise=SEEDED_NOISE))
    return figures
