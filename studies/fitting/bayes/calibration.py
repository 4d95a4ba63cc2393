"""The Bayesian fit: NUTS, started and scaled from the least-squares fit."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.linalg import block_diag

import models
from studies.fitting.bayes.density import Density, assemble
from studies.fitting.bayes.error_sources import EXTRAS, scored_targets
from studies.fitting.bayes.posterior import Posterior
from studies.fitting.bayes.priors import normal_prior
from studies.fitting.outcome import Outcome, Task
from studies.soils.origin import MISFITS
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.distributions.ranges import Coordinates
from uq.inference.chains import draw_until
from uq.inference.nuts import CHAINS, Objective, Sampler, has_gradient, mode_and_covariance

DRAWS = 1600
# The posterior's sd over the prior's.
_UNDETERMINED, _HALF_DETERMINED = 0.7, 0.4
_LOG_SD_SCALE = 0.5


@dataclass(frozen=True)
class Settings:
    softening: bool = False
    prior: Soil | None = None
    draws: int = DRAWS
    extras: Collection[str] = EXTRAS


def fit_bayes(task: Task, start: Outcome, settings: Settings) -> Outcome:
    model, names = task.model, start.scattered
    fixed = {name: value for name, value in start.values.items() if name not in names}
    coordinates = Coordinates(ranges_of(model), names, fixed)
    prior = normal_prior(model, coordinates, settings.prior)
    targets = scored_targets(task.programme.experiments, settings.softening, settings.extras)
    density, data, tests = assemble(model, names, fixed, targets, prior, start.pressures)

    task.progress("finding the posterior's peak")
    free = coordinates.to_free([start.values[name] for name in names])
    root = np.linalg.solve(coordinates.linearised(free)[1], start.root)
    precision = np.linalg.pinv(root @ root.T, hermitian=True) + np.linalg.inv(prior[1])
    scale = block_diag(np.linalg.inv(np.linalg.cholesky(precision)).T, _LOG_SD_SCALE * np.eye(len(density.errors)))
    objective = Objective(density, data, np.ones(len(tests)))
    position = np.append(free, data.prior_centre[len(names) :])
    if not has_gradient(objective, position):  # reverse mode can take a NaN from the unused branch of a user's law
        objective = objective._replace(density=replace(density, forward_mode=True))
    peak = mode_and_covariance(objective, position, scale)
    sampler = Sampler(objective, *peak, task.seed, task.progress)
    chains, convergence = draw_until(sampler, -(-settings.draws // CHAINS), lambda found: found.has_mixed)
    if convergence.has_failed:
        raise models.ModelError(
            f"the sampling failed, so there is no result. {convergence} Take more draws (--draws), fix the "
            "parameters that these tests cannot determine, or give a narrower --prior"
        )
    posterior = Posterior(cast(Density, objective.density), data, tuple(targets), tests, chains, convergence, task.seed)
    return _outcome(start, posterior, coordinates, settings)


def _outcome(start: Outcome, posterior: Posterior, coordinates: Coordinates, settings: Settings) -> Outcome:
    names = coordinates.names
    free = posterior.positions[:, : len(names)]
    vector, chain = coordinates.linearised(free.mean(axis=0))
    narrowing = dict(zip(names, posterior.summary()["narrowing"].tolist(), strict=True))
    basis = {name: why for name, why in start.basis.items() if name not in names}
    basis |= {name: "tests and priors" for name, left in narrowing.items() if left > _HALF_DETERMINED}
    assumed = tuple(name for name, left in narrowing.items() if left > _UNDETERMINED)
    notes = [
        "The sds are those of the soil's mean behaviour. A new specimen also "
        "departs from it by the scatter between specimens, the model's misfit and the noise of the readings.",
        *([f"The prior is the soil {settings.prior.name}."] if settings.prior else []),
    ]
    warnings = []
    if posterior.convergence.is_good:
        notes.append(str(posterior.convergence))
    else:
        warnings.append(
            f"The sampling is rough. {posterior.convergence} Take more draws (--draws) before you rely on it."
        )
    if len(posterior.tests) == 1:
        warnings.append("One test cannot show how specimens differ: that part of the band is the prior's alone.")
    return replace(
        start,
        values=start.values | dict(zip(names, vector.tolist(), strict=True)),
        root=chain @ np.linalg.cholesky(np.atleast_2d(np.cov(free.T))),
        basis=basis | dict.fromkeys(assumed, "priors"),
        assumed=assumed,
        notes=notes,
        warnings=warnings,
        prior_share={name: min(left**2, 1.0) for name, left in narrowing.items()},
        misfit={kind: sd for kind, sd in posterior.misfit().items() if kind in MISFITS},
        posterior=posterior,
    )
