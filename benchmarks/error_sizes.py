"""Learn the usual sizes of error from the measured groups: the figures of studies/fitting/errors/usual.py."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

import studies
from benchmarks.lab_groups import soil_of
from studies.analyses.fit.request import checked_request
from studies.analyses.fit.study import fitted_soil
from studies.fitting.bands import curve_in
from studies.fitting.errors.departures import Departures, matrix_of
from studies.fitting.errors.offsets import offsets_of
from studies.fitting.errors.usual import LEARNT, size_prior, usual_size
from studies.fitting.least_squares import Mode, Settings, fit_least_squares
from studies.fitting.programme import programme_of
from studies.fitting.running import linearised
from studies.fitting.targets import READINGS
from studies.soils.ranges import ranges_of
from uq.distributions.ranges import Coordinates

MODELS = ("lade-single", "lade-double", "duncan-chang")
CLAY_MODELS = ("lade-clay", "cam-clay")
SOURCES = [name for name in LEARNT if f"{name} spread" in LEARNT]
# Nine laboratories say little of a spread, so its logarithm has a weak prior.
SPREAD, SPREAD_DOUBT = 0.7, 0.3
ALLOWANCES = [name for name in LEARNT if name.endswith(("unseen", "by pressure", "beyond"))]
# An allowance that the trials hardly feel stays near its first guess.
FIRST_GUESS, PULL = {name: 1.0 if name.endswith("unseen") else 0.15 for name in ALLOWANCES}, 0.001
FURTHEST_STRAIN = 0.2
NINETY = 1.6  # sds to each side, for the heavy tails of a band
# A band of over this many usual misfits is that of a curve about to snap back. It would rule the score.
WILDEST = 30


def quick_fit(model: str, tests: list[studies.LabTest]) -> tuple[Mode, studies.Soil]:
    """As `studies.fit`, without its bands. It raises a ModelError where that refuses the tests."""
    task = checked_request(model, tests, "least-squares", fix=None, name=model, draws=None, seed=0, progress=None).task
    mode = fit_least_squares(task, Settings())
    return mode, fitted_soil(model, task, "least-squares", mode.outcome)


class Evidence(NamedTuple):
    """What one fit says of its sds, as draws whose weights hold no prior."""

    group: str
    sources: tuple[str, ...]
    logs: np.ndarray
    log_weights: np.ndarray

    @classmethod
    def of(cls, group: str, mode: Mode) -> "Evidence":
        linearised = mode.estimate.linearised
        found = linearised.mixture(2048)
        log_weights = np.log(found.weights + 1e-300) - linearised.sizes.log_density(found.logs)
        return cls(group, mode.likelihood.readings.sources, found.logs, log_weights)


def weights_of(groups: Iterable[str]) -> np.ndarray:
    """The n groups of one laboratory together count as the square root of n."""
    groups = list(groups)
    sizes, repeats = Counter(map(soil_of, set(groups))), Counter(groups)
    return np.array([sizes[soil_of(group)] ** -0.5 / repeats[group] for group in groups])


def but(soil: str | None, items: Iterable[Any]) -> list[Any]:
    return [each for each in items if soil_of(each.group) != soil]


def usual_sizes(evidence: list[Evidence]) -> dict[str, float]:
    """The prior under which the groups are likeliest."""
    names = [*SOURCES, *(f"{name} spread" for name in SOURCES)]
    weights = weights_of(each.group for each in evidence)

    def figures(vector: np.ndarray) -> dict[str, float]:
        return dict(zip([*names, "correlation"], [*np.exp(vector[:-1]).tolist(), float(vector[-1])], strict=True))

    def cost(vector: np.ndarray) -> float:
        with patch.dict(LEARNT, figures(vector)):
            priors = {sources: size_prior(sources) for sources in {each.sources for each in evidence}}
        found = [
            logsumexp(each.log_weights + priors[each.sources].log_density(each.logs))
            + np.log(np.diag(priors[each.sources].whitening)).sum()
            for each in evidence
        ]
        return np.sum((vector[len(SOURCES) : -1] - np.log(SPREAD)) ** 2) / (2 * SPREAD_DOUBT**2) - weights @ found

    start = [*np.log([LEARNT[name] for name in names]), LEARNT["correlation"]]
    bounds = [(None, None)] * len(names) + [(0, 0.8)]
    return figures(minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6}).x)


class Trial(NamedTuple):
    """A soil's linearised prediction of a test that it has not seen. Each array has an entry for every reading."""

    group: str
    errors: np.ndarray
    variance: np.ndarray
    """With no allowance."""
    added: dict[str, np.ndarray]
    """To that, by an allowance of 1."""
    weight: np.ndarray

    @classmethod
    def of(cls, group: str, soil: studies.Soil, test: studies.LabTest, after_the_peak: bool = False) -> "Trial":
        (experiment,), joint = programme_of(soil.model, [test]).experiments, soil.parameters
        last = int(np.searchsorted(experiment.progress, FURTHEST_STRAIN)) - 1 if after_the_peak else experiment.peak
        first = min(experiment.peak, last) if after_the_peak else 1
        rows = np.linspace(first, last, READINGS).round().astype(int)
        found = linearised(soil.model, joint.means, experiment.simulation(rows))
        coordinates = Coordinates(ranges_of(soil.model), joint.names, joint.fixed)
        chain = coordinates.linearised(coordinates.to_free(joint.mean))[1]
        columns = [1 + list(soil.model.parameters()).index(name) for name in joint.names]
        curve = curve_in(experiment)
        mean = {name: table[:, 0] for name, table in found.items()} | {experiment.control: experiment.at[rows]}
        departures, gauges = Departures.of(soil), experiment.readings

        def variance(**allowances: float) -> np.ndarray:
            with patch.dict(LEARNT, dict.fromkeys(ALLOWANCES, 0.0) | allowances):
                shifts, effects = departures.of_parameters(curve), offsets_of(departures, curve, mean)
            moves = chain @ matrix_of(shifts, joint.names, list(shifts))
            covariance = joint.covariance.to_numpy() + moves @ moves.T
            return np.concatenate(
                [
                    np.einsum("ri,ij,rj->r", found[name][:, columns], covariance, found[name][:, columns])
                    + sum(effect**2 for effect in effects[name].values())
                    for name in gauges
                ]
            )

        errors = np.concatenate([mean[name] - gauge.values[rows] for name, gauge in gauges.items()])
        weight = np.repeat([1 / (g.scale * usual_size(f"{g.kind}_misfit")[0]) for g in gauges.values()], len(rows))
        plain = variance()
        added = {name: variance(**{name: 1.0}) - plain for name in ALLOWANCES}
        # Up to the peak, a reading counts by its own band, or the poorest soils would decide for all.
        usable = (np.sqrt(plain) * weight < WILDEST) & (last > first)
        return cls(group, errors, plain, added, usable * (weight if after_the_peak else plain**-0.5))


def interval_score(measured: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Of a 90% interval (Gneiting and Raftery 2007): its width, plus 20 times the distance of a reading outside it."""
    return high - low + 20 * (np.maximum(low - measured, 0) + np.maximum(measured - high, 0))


def allowances(trials: Mapping[tuple[str, ...], list[Trial]]) -> dict[str, float]:
    """For each ending of their names in turn, those that give the least interval score on its trials."""
    found = dict.fromkeys(ALLOWANCES, 0.0)
    for ending, own in trials.items():
        found |= _best([name for name in ALLOWANCES if name.endswith(ending)], own, found)
    return found


def _best(names: list[str], trials: list[Trial], others: dict[str, float]) -> dict[str, float]:
    weights = weights_of(trial.group for trial in trials)
    errors, weight = (np.concatenate([getattr(trial, field) for trial in trials]) for field in ("errors", "weight"))
    weight = weight * np.concatenate(
        [np.full(len(t.errors), w / len(t.errors)) for t, w in zip(trials, weights, strict=True)]
    )
    added = {name: np.concatenate([trial.added[name] for trial in trials]) for name in ALLOWANCES}
    plain = np.concatenate([trial.variance for trial in trials])

    start = np.log([FIRST_GUESS[name] for name in names])

    def cost(logs: np.ndarray) -> float:
        sizes = others | dict(zip(names, np.exp(logs), strict=True))
        half = NINETY * np.sqrt(plain + sum(sizes[name] ** 2 * added[name] for name in ALLOWANCES))
        score = np.nansum(weight * interval_score(errors, -half, half))
        return np.log(score) + PULL * np.sum((logs - start) ** 2)

    best = minimize(cost, start, method="Powell").x
    return dict(zip(names, np.exp(best).tolist(), strict=True))


def missed_by_factor(soil: studies.Soil, test: studies.LabTest) -> float:
    """The logarithm of the predicted over the measured size of a test's main output, at its largest up to the peak."""
    (experiment,) = programme_of(soil.model, [test]).experiments
    rows, (output, gauge) = experiment.rows(READINGS, experiment.peak), next(iter(experiment.readings.items()))
    predicted = linearised(soil.model, soil.parameters.means, experiment.simulation(rows))[output][:, 0]
    return float(np.log(np.abs(predicted).max() / np.abs(gauge.values[rows]).max()))
