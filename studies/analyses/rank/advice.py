"""A ranking in words: what matters, which test to run next, and what can be simplified."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import models
from studies.common.words import listed
from studies.soils.soil import Soil
from uq.moments import near_zero, ratio
from uq.sampling.result import FEW_DRAWS
from uq.sensitivity.ranking import Ranking

SOURCE_NAMES = {
    "mean": "the uncertainty of the soil's mean",
    "specimen": "the scatter between specimens",
    "misfit": "the model error",
}
_NAMED = 3
_METHOD_PHRASES = {
    "shapley": "By Shapley effects, the largest shares of the variance of {} are",
    "sobol": "The largest total Sobol' indices for {} are",
    "morris": "By Morris's screening, the largest shares of the squared effects on {} are",
    "dgsm": "By mean squared derivatives, the largest shares for {} are",
    "local": "By signed FOSM terms, the largest shares of the variance of {} are",
}


def _grouped(model: type[models.SoilModel], label: Callable[[str], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, about in model.variables().items():
        groups.setdefault(label(about.group), []).append(name)
    return groups


def model_groups(soil: Soil) -> dict[str, list[str]]:
    return _present(soil, _grouped(soil.model, lambda group: group))


def laboratory_groups(soil: Soil) -> dict[str, list[str]]:
    """The parameters that each kind of test measures."""
    tests = {"specimen": "a closer measurement of the void ratio", **soil.model.measured_by}
    return _present(soil, _grouped(soil.model, lambda group: tests.get(group, f"tests of the {group} parameters")))


def _present(soil: Soil, groups: dict[str, list[str]]) -> dict[str, list[str]]:
    return {group: [name for name in names if name in soil.parameters.names] for group, names in groups.items()}


def over_points(values: np.ndarray) -> np.ndarray:
    """The mean along the first axis, over the points that have a value."""
    return ratio(np.nansum(values, axis=0), np.sum(~np.isnan(values), axis=0))


def dependable(ranking: Ranking, output: str) -> np.ndarray:
    """Which points enter an average. Those with few valid draws are left out, unless every point has few."""
    ranked = ~np.isnan(ranking.share[output]).any(axis=1)
    few = ranking.flags.get(FEW_DRAWS, np.zeros(ranking.layout.size, dtype=bool))[ranking.layout.rows_of(output)]
    return ranked & ~few if (ranked & ~few).any() else ranked


def mean_shares(ranking: Ranking, output: str) -> np.ndarray:
    return over_points(ranking.share[output][dependable(ranking, output)])


def by_importance(ranking: Ranking, output: str) -> list[int]:
    return np.argsort(-np.abs(np.nan_to_num(mean_shares(ranking, output))), kind="stable").tolist()


def falls(ranking: Ranking, output: str) -> tuple[float, np.ndarray, np.ndarray]:
    """What is gained by knowing each parameter or group exactly, averaged over the points.

    Returns the present COV, the COV with each one known, and the fraction by which the sd would fall. Points whose mean
    is near zero count towards the fall, but have no COV.
    """
    assert ranking.sd_if_known is not None
    points = dependable(ranking, output)
    mean, sd, known = (values[output][points] for values in (ranking.mean, ranking.sd, ranking.sd_if_known))
    size = np.where(near_zero(mean, sd), np.nan, np.abs(mean))
    cov, cov_if_known = over_points(ratio(sd, size)), over_points(ratio(known, size[:, None]))
    return float(cov), cov_if_known, over_points(1 - ratio(known, sd[:, None]))


def advice(
    soil: Soil, output: str, ranking: Ranking, by_test: Ranking, simpler: pd.DataFrame | None
) -> tuple[str, ...]:
    quantity, shares = output.replace("_", " "), mean_shares(ranking, output)
    if np.isnan(shares).all():
        return (f"No point gives a ranking for {quantity}. The warnings say why.",)
    leaders = [f"{ranking.players[i]} ({shares[i]:.0%})" for i in by_importance(ranking, output)[:_NAMED]]
    points = int(dependable(ranking, output).sum())
    lead = f"{_METHOD_PHRASES[ranking.method].format(quantity)} those of {listed(leaders)}"
    lead += f", on average over {points} points." if points > 1 else "."
    rows = ranking.layout.rows_of(output)
    if overlooked := [name for name, totals in ranking.overlooked.items() if totals[rows].any()]:
        lead += f" At some points this understates {listed(overlooked)}: see the warnings."
    if ranking.method == "shapley" and soil.is_correlated:
        lead += (
            " The parameters are correlated, so one can have a share through those correlated with it, even if it "
            "has no effect itself."
        )
    paragraphs = (lead, _next_test(soil, output, by_test), _simpler(simpler), _limits(soil, output, by_test))
    return tuple(filter(None, paragraphs))


def source_shares(by_source: Ranking, output: str) -> np.ndarray:
    """(point, source), in the order of `SOURCE_NAMES`. A source that does not act has no share."""
    shares = by_source.share[output]
    return shares @ np.equal.outer(by_source.players, list(SOURCE_NAMES))


def advice_on_sources(by_source: Ranking, output: str, is_beyond_the_tests: bool) -> str:
    shares = over_points(source_shares(by_source, output)[dependable(by_source, output)])
    if np.isnan(shares).any():
        return ""
    parts = [f"{share:.0%} from {name}" for name, share in zip(SOURCE_NAMES.values(), shares, strict=True)]
    remedies = (
        "Test more: the uncertainty of the mean falls as tests are added.",
        "Accept the scatter: more tests would measure it better, but would not reduce it.",
        ("Test at these pressures and strains, on this path, or change" if is_beyond_the_tests else "Change")
        + " the model: `soiluq assess` shows whether another predicts better.",
    )
    return (
        f"For a new specimen, the variance of {output.replace('_', ' ')} comes {listed(parts)}. "
        f"{remedies[int(shares.argmax())]} With the soil's mean known exactly, a specimen's sd would fall by "
        f"{1 - np.sqrt(max(1 - shares[0], 0)):.0%}."
    )


def _next_test(soil: Soil, output: str, by_test: Ranking) -> str:
    cov, known, fall = falls(by_test, output)
    if np.isnan(fall).all():
        return ""
    best, *others = np.argsort(-fall).tolist()
    names = laboratory_groups(soil)[by_test.players[best]]
    text = (
        f"Run next: {by_test.players[best]}. With {listed(names)} known exactly, the sd of "
        f"{'the mean ' * bool(soil.fit)}{output.replace('_', ' ')} would fall by {fall[best]:.0%}"
    )
    text += f", and its COV from {cov:.2g} to {known[best]:.2g}." if np.isfinite(cov) else "."
    if others:
        text += f" The runner-up, {by_test.players[others[0]]}, would cut it by {fall[others[0]]:.0%}."
    return f"{text} Real tests never fix a parameter exactly, so these gains are upper limits."


def _simpler(simpler: pd.DataFrame | None) -> str:
    if simpler is None:
        return ""
    fixed = list(simpler["parameter"][simpler["advice"] == "fix"])
    merged = [f"{row.parameter} follow {row.partner}" for row in simpler.itertuples() if row.advice == "merge"]
    changes = [f"fix {listed(fixed)} at the mean"] if fixed else []
    changes += [f"let {listed(merged)} by regression"] if merged else []
    if not changes:
        return (
            "The model cannot be simplified: fixing any parameter, or tying it to another, would change some output "
            "by 10% of its sd or more."
        )
    return (
        f"To simplify, {', and '.join(changes)}. To first order, that changes no output at these points by more than "
        f"{max(simpler['total_cost'].max(), 0.001):.1%} of its sd (root mean square)."
    )


def _limits(soil: Soil, output: str, by_test: Ranking) -> str:
    limits = []
    inadequate = by_test.flags.get("first order inadequate", np.zeros(by_test.layout.size, dtype=bool))
    if count := inadequate[by_test.layout.rows_of(output)].sum():
        limits.append(
            f"The linearised model is inadequate at {count} of {by_test.mean[output].size} points, so confirm the "
            "ranking with --sampled, which samples the full model."
        )
    if soil.parameters.repairs:
        limits.append(
            "The correlations had to be repaired. A repair makes some parameters depend exactly on others, so it "
            "overstates the gain from measuring any one of them. Compare the results with --correlation keep-pairs "
            "and --correlation independent."
        )
    return " ".join(limits)
