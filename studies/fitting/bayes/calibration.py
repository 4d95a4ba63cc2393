"""The Bayesian fit: sampling the posterior whose mode least squares has found."""

from dataclasses import replace

import numpy as np

from studies.fitting.bayes.density import HeldSizes, assemble
from studies.fitting.bayes.posterior import Posterior
from studies.fitting.least_squares import Mode
from studies.fitting.outcome import Outcome
from uq.distributions.ranges import Ridge
from uq.inference.chains import Convergence, draw_until
from uq.inference.nuts import CHAINS, Draws, Objective, Sampler, has_gradient
from uq.inference.ridge import ridge_through

DRAWS = 1600
# Above these ratios of posterior sd to prior sd, a parameter is reported as coming from the priors, or partly so.
_UNDETERMINED, _HALF_DETERMINED = 0.7, 0.4


def fit_bayes(mode: Mode, draws: int) -> Outcome:
    task, estimate = mode.likelihood.task, mode.estimate
    density, data = assemble(mode.likelihood, estimate.linearised)
    (position, covariance), weights = estimate.normal, np.ones(len(data.blocks.rows))
    walks = task.model.is_sampled_by_walking()
    if walks:
        data = data._replace(held=HeldSizes.of(estimate.mixture))
    elif not has_gradient(Objective(density, data, weights), position):
        # Reverse-mode differentiation can pick up a NaN from the unused branch of a user's model.
        density = replace(density, forward_mode=True)
    sampler = Sampler(
        Objective(density, data, weights), position, covariance, task.seed, task.progress, chart=mode.chart, walks=walks
    )
    chains, convergence = draw_until(sampler, -(-draws // CHAINS), lambda found: found.has_mixed)
    posterior = Posterior(mode, density, data, chains, convergence, task.seed)
    if not convergence.has_failed:
        return _outcome(mode, posterior)
    warning = (
        "The sampling failed, so the results come from Laplace's approximation instead, which treats the posterior as "
        f"a normal distribution around the least-squares fit. {convergence} More draws (--draws), fewer free "
        "parameters or a narrower --prior may let the sampling succeed."
    )
    return replace(mode.outcome, warnings=[*mode.outcome.warnings, warning], posterior=posterior.by_laplace(estimate))


def without_sampling(mode: Mode, draws: int) -> Outcome:
    """The fit with draws from Laplace's approximation, for a model whose posterior would take too long to sample."""
    density, data = assemble(mode.likelihood, mode.estimate.linearised)
    shape, unknown = (CHAINS, -(-draws // CHAINS)), np.full(len(mode.estimate.normal[0]), np.nan)
    chains = Draws._make(np.zeros(shape + unknown.shape * (name == "position")) for name in Draws._fields)
    posterior = Posterior(mode, density, data, chains, Convergence(unknown, unknown, 0, 0), mode.likelihood.task.seed)
    warning = (
        "This model is scored by Laplace's approximation (a normal distribution around the least-squares fit), "
        "because sampling its posterior again with each test left out would take too long."
    )
    return replace(
        mode.outcome, warnings=[*mode.outcome.warnings, warning], posterior=posterior.by_laplace(mode.estimate)
    )


def _outcome(mode: Mode, posterior: Posterior) -> Outcome:
    start, coordinates = mode.outcome, mode.likelihood.coordinates
    names = coordinates.names
    free = posterior.positions[:, : len(names)]
    centre, root, ridge = free.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(free.T))), start.ridge
    if ridge:
        centre, root, forms = ridge_through(free, mode.likelihood.prior.sd)
        ridge = Ridge(names, forms)
    vector, chain = coordinates.linearised(centre)
    narrowing = dict(zip(names, posterior.summary()["narrowing"].tolist(), strict=True))
    basis = {name: why for name, why in start.basis.items() if name not in names}
    basis |= {name: "tests and priors" for name, left in narrowing.items() if left > _HALF_DETERMINED}
    assumed = tuple(name for name, left in narrowing.items() if left > _UNDETERMINED)
    # The warning that tests were left out still holds.
    notes, warnings = list(start.notes), start.warnings[-1:] if start.used else []
    if posterior.convergence.is_good:
        notes.append(str(posterior.convergence))
    else:
        warnings.append(
            f"The sampling is rough: it has not converged well. {posterior.convergence} Take more draws (--draws) "
            "before you rely on the results."
        )
    return replace(
        start,
        values=start.values | dict(zip(names, vector.tolist(), strict=True)),
        root=chain @ root,
        ridge=ridge,
        basis=basis | dict.fromkeys(assumed, "priors"),
        assumed=assumed,
        notes=notes,
        warnings=warnings,
        prior_share={name: min(left**2, 1.0) for name, left in narrowing.items()},
        misfit=posterior.misfit(),
        errors=posterior.error_model(),
        posterior=posterior,
    )
