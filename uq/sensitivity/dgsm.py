"""Derivative-based global measures, from exact derivatives at random draws."""

from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import announce
from uq.moments import ratio
from uq.problem import Problem
from uq.sampling.workers import Progress
from uq.sensitivity.players import Groups, membership, players_of, require_independent
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.review import reviewed_bounds, unconfirmed
from uq.sensitivity.running import Evaluated, design_for, run_design
from uq.sensitivity.scheme import Terms
from uq.sensitivity.tally import conclude


def dgsm(
    function: Function,
    parameters: JointDistribution,
    samples: int = 8192,
    *,
    groups: Groups | None = None,
    seed: int = 0,
    sampler: str = "sobol",
    check: bool = True,
    client: Any = None,
    progress: Progress = None,
) -> Ranking:
    """Rank the parameters by derivative-based global sensitivity measures (Sobol' and Kucherenko 2009).

    The derivatives are exact, and are taken at random draws. Parameters may be correlated only within a group.

    Args:
        function: The model to analyse, written with `jax.numpy` so that it can be differentiated. It takes a dict of
            parameter values, and returns an array or a dict of named arrays.
        parameters: The joint distribution of the function's parameters.
        samples: The number of draws.
        groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
        seed: The seed of the random numbers. The same seed gives the same result.
        sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
            points).
        check: Whether also to vary each parameter over its whole range. Where that shows a total index above the bound,
            as a jump in the output can, the index replaces the bound.
        client: A `dask.distributed.Client`, to run the samples on its cluster. The result is the same as without one.
        progress: A function that is called from time to time with the number of samples done and their total.

    Returns:
        A `Ranking`. Its `total_bound` is an upper bound on the total Sobol' index of a function with no jump, from
        Poincare's inequality in standard normal space. `share` is that bound over the sum of the bounds. Without
        groups, it also has each parameter's `mean_square_derivative`.
    """
    problem, players = Problem(function, parameters), players_of(parameters, groups)
    require_independent(parameters, players, "Derivative-based measures")
    design, member = design_for(1, parameters, samples, sampler, seed), membership(players).astype(float)
    correlation, count = parameters.normal_correlation.to_numpy(), len(parameters.names)

    def evaluate(normals: np.ndarray) -> Evaluated:
        draws, transform = parameters.linearised_draws(normals)
        values, status, jacobian = problem.differentiate(draws)
        by_score = np.einsum("rkn,kin->rin", jacobian, transform)
        return values[:, None], status[:, None], np.stack([jacobian, by_score])

    def terms(_: np.ndarray, derivatives: np.ndarray) -> Terms:
        jacobian, by_score = derivatives
        energy = np.einsum("pi,rin->rpn", member, by_score * np.einsum("ij,rjn->rin", correlation, by_score))
        return {"energy": energy} | ({"squares": jacobian**2} if tuple(players) == parameters.names else {})

    def measures(means: Terms) -> Terms:
        energy = means["energy"]
        found = {"share": ratio(energy, energy.sum(axis=-1, keepdims=True))}
        found["total_bound"] = ratio(energy, means["variance"])
        return found | ({"mean_square_derivative": means["squares"]} if "squares" in means else {})

    sums, origin = run_design(design, evaluate, terms, 4 * count * problem.layout.size, client, progress)
    ranking = conclude(
        "dgsm",
        measures,
        sums,
        origin,
        problem.layout,
        list(players),
        samples=design.samples,
        seed=design.seed,
        repairs=(*parameters.repairs, *problem.cautions),
    )
    ranking = reviewed_bounds(ranking, problem, players) if check else unconfirmed(ranking)
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking
