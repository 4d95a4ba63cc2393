"""A sampled posterior: its draws, what they say of each parameter, and its file."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import jax
import numpy as np
import pandas as pd
import xarray

from studies.common.files import check_writable, replace_atomically
from studies.common.versions import versions
from studies.fitting.bands import DRAWS, Scatter
from studies.fitting.bayes.density import Data, Density, Evaluated
from studies.fitting.errors.by_kind import SOURCES, sds_by_kind
from studies.fitting.errors.departures import Departures
from studies.fitting.least_squares import Mode
from studies.soils.error_model import EVERY_DIRECTION, ErrorModel
from studies.soils.posterior_file import ENGINE, FORMAT
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.distributions.ranges import Coordinates
from uq.inference.chains import Convergence, draw_until
from uq.inference.least_squares import Estimate
from uq.inference.leave_one_out import log_mean_exp
from uq.inference.nuts import CHAINS, Draws, Objective, Sampler
from uq.inference.ridge import curved, ridge_forms
from uq.sampling.arviz_data import as_arviz, by_draw

_BATCH = 64
_REFIT_DRAWS, _REFIT_ESS, _REFIT_R_HAT = 150, 150, 1.04


@partial(jax.jit, static_argnums=0)
def _evaluate(density: Density, data: Data, positions: Any) -> Evaluated:
    return jax.lax.map(partial(density.evaluate, data), positions)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Displayed):
    """The posterior distribution of the soil's mean parameters, as draws from a Bayesian fit.

    A new specimen also departs from that mean, by the amounts that `errors` gives.
    """

    _mode: Mode
    _density: Density
    _data: Data
    _chains: Draws
    convergence: Convergence
    """How well the sampler's chains agree, and how many independent draws they are worth."""
    seed: int
    """The seed of the random numbers."""
    is_exact: bool = True
    """Whether the draws come from sampling. If not, they come from Laplace's approximation (a normal distribution
    around the least-squares fit), and `convergence` says why.
    """

    @property
    def tests(self) -> tuple[str, ...]:
        """The names of the tests that were fitted."""
        return self._mode.likelihood.readings.specimens

    @cached_property
    def _at_draws(self) -> Evaluated:
        """The density evaluated at every draw. Each array has the shape (chain, draw, ...)."""
        shape, flat = self._chains.lp.shape, self.positions
        flat = np.resize(flat, (-(-len(flat) // _BATCH), _BATCH, flat.shape[1]))
        found = [_evaluate(self._density, self._data, batch) for batch in flat]
        return jax.tree.map(
            lambda *parts: np.concatenate(parts)[: np.prod(shape)].reshape(shape + parts[0].shape[1:]), *found
        )

    @property
    def positions(self) -> np.ndarray:
        """The sampler's own coordinates, a row for each draw: the parameters transformed to have no bounds, then the
        logarithms of the errors' standard deviations.
        """
        return self._chains.position.reshape(self._chains.lp.size, -1)

    @property
    def log_likelihood(self) -> np.ndarray:
        """The log likelihood of each test at each draw, with the shape (chain, draw, test)."""
        return np.asarray(self._at_draws.log_likelihood)

    @property
    def draws(self) -> pd.DataFrame:
        """The parameter sets, with a row for each draw and a column for each parameter, as `uq.propagate` takes
        them.
        """
        frame = pd.DataFrame(np.concatenate(self._at_draws.parameters), columns=self._density.names)
        frame = frame.assign(**{name: float(value) for name, value in self._data.fixed.items()})
        return frame[[name for name in self._density.model.parameters() if name in frame]]

    @cached_property
    def _prior_positions(self) -> np.ndarray:
        prior = self._data.prior
        normals = np.random.default_rng(self.seed).standard_normal((len(self.positions), len(prior.centre)))
        return prior.centre + np.linalg.solve(prior.whitening, normals.T).T

    @cached_property
    def prior_draws(self) -> pd.DataFrame:
        """As many draws of the fitted parameters from their prior, for comparison with `draws`."""
        names = self._density.names
        coordinates = Coordinates(ranges_of(self._density.model), names, self._data.fixed)
        (draws,) = coordinates.derivatives_from_free(self._prior_positions.T, 0)
        return pd.DataFrame(draws.T, columns=names)

    def summary(self) -> pd.DataFrame:
        """Return a table with a row for each fitted parameter.

        `q05`, `q50` and `q95` are the posterior's 5%, 50% and 95% quantiles, and the `prior_` columns are the prior's.
        `narrowing` is the posterior's standard deviation over the prior's, so a value near 1 means that the tests say
        little about the parameter. `r_hat` is near 1 when the chains agree, and `ess` is the number of independent
        draws that they are worth.
        """
        names = list(self._density.names)
        columns = {
            f"{prefix}q{round(100 * level):02}": draws[names].quantile(level).to_numpy()
            for prefix, draws in (("", self.draws), ("prior_", self.prior_draws))
            for level in (0.05, 0.5, 0.95)
        }
        checks = {
            "narrowing": self.positions[:, : len(names)].std(axis=0) / self._data.prior.sd,
            "r_hat": self.convergence.r_hat,
            "ess": self.convergence.ess,
        }
        return pd.DataFrame(
            {"parameter": names, **columns, **{key: each[: len(names)] for key, each in checks.items()}}
        )

    @cached_property
    def _sds(self) -> np.ndarray:
        """The sds of the errors, with the shape (draw, source)."""
        return self._data.sizes.sds(self.positions[:, len(self._density.names) :])

    def errors(self) -> pd.DataFrame:
        """Return the median standard deviation of each source of error, with a row for each kind of reading.

        The units are those of `FitRecord.misfit`.
        """
        by_kind = sds_by_kind(self._mode.likelihood, self._data.blocks, self._sds)
        medians = {kind: {source: np.median(sds) for source, sds in each.items()} for kind, each in by_kind.items()}
        return pd.DataFrame(medians, index=SOURCES).T.rename_axis("readings").reset_index()

    def error_model(self, weights: np.ndarray | None = None, left_out: str | None = None) -> ErrorModel:
        """Return the scatter between specimens and the model error, as a soil file records them.

        Args:
            weights: A weight for each draw. By default all count alike.
            left_out: The name of a test to omit from the record of what was tested.
        """
        return self._mode.likelihood.error_model(self._mode.estimate.free, self._sds, weights, left_out)

    def misfit(self) -> dict[str, float]:
        """Return, for each kind of reading, the standard deviation of all its errors together. See
        `FitRecord.misfit`.
        """
        return self._mode.likelihood.misfit(self._data.blocks, np.sqrt(np.mean(self._sds**2, axis=0)))

    def scatter(self, soil: Soil, weights: np.ndarray | None = None, left_out: str | None = None) -> Scatter:
        """Return the draws and errors from which a new specimen's band is computed.

        The draw whose predictions are nearest the median comes first, and gives the central curve. The mean parameters
        would not do, since they can fit badly where the parameters depend on each other along a curve.
        """
        chosen = np.random.default_rng(self.seed).choice(len(self.positions), DRAWS, p=weights)
        predicted = np.concatenate(self._at_draws.predicted)[chosen]
        gaps = (predicted - np.nanmedian(predicted, axis=0)) / np.maximum(np.nanstd(predicted, axis=0), 1e-300)
        chosen[0] = chosen[np.nanargmin(np.sum(gaps**2, axis=1))]
        draws = {name: column.to_numpy()[chosen] for name, column in self.draws.items()}
        return Scatter(draws, Departures(soil, self.error_model(weights, left_out)))

    def by_laplace(self, estimate: Estimate) -> "Posterior":
        """Return this posterior with its draws replaced by as many from Laplace's approximation."""
        steps, logs = estimate.mixture.sample(len(self.positions), self.seed)
        if self._mode.outcome.ridge:
            steps = curved(ridge_forms(estimate, self._mode.likelihood.evaluate), steps)
        positions = np.hstack([estimate.free + steps, logs]).reshape(self._chains.position.shape)
        unknown = dict.fromkeys(Draws._fields, np.full(self._chains.lp.shape, np.nan))
        return replace(self, _chains=Draws(**unknown | {"position": positions}), is_exact=False)

    def without(self, test: int, progress: Callable[[str], None]) -> tuple["Posterior", float]:
        """Return the posterior sampled again with one test left out, and the log predictive density of that test.

        Args:
            test: The test's position in `tests`.
            progress: A function that is called with each message of progress.
        """
        others = self
        if self.is_exact:
            objective = Objective(self._density, self._data, 1.0 * (np.arange(len(self.tests)) != test))
            best = self.positions[self._chains.lp.argmax()]
            sampler = Sampler(
                objective,
                best,
                np.cov(self.positions.T),
                self.seed + 1 + test,
                progress,
                from_a_posterior=True,
                chart=self._mode.chart,
                walks=self._density.model.is_sampled_by_walking(),
            )
            chains, convergence = draw_until(
                sampler, _REFIT_DRAWS, lambda found: found.ess.min() > _REFIT_ESS and found.r_hat.max() < _REFIT_R_HAT
            )
            others = replace(self, _chains=chains, convergence=convergence)
            if not convergence.has_failed:
                return others, log_mean_exp(others.log_likelihood[..., test])
        estimate = self._mode.likelihood.solver.solve(self._mode.estimate.free, test)
        return others.by_laplace(estimate), estimate.whole.log_density_of(test)

    def _groups(self) -> dict[str, xarray.Dataset]:
        data, likelihood, shape = self._data, self._mode.likelihood, (CHAINS, -1)
        sds = {
            f"{name}_sd": self._sds[:, index]
            for index, name in enumerate(EVERY_DIRECTION[: data.blocks.shapes.shape[-1]])
        }
        for kind, by_source in sds_by_kind(likelihood, data.blocks, self._sds).items():
            sds |= {f"{kind}_{source}_sd": column for source, column in by_source.items()}
        labels = {
            key: (
                "reading",
                np.concatenate([np.broadcast_to(getattr(t, field), t.at.shape) for t in likelihood.targets]),
            )
            for key, field in (("test", "specimen"), ("kind", "kind"), ("at", "at"))
        }
        predicted, present = np.concatenate(self._at_draws.predicted), data.blocks.worth > 0
        simulated = np.empty_like(predicted)
        simulated[:, data.blocks.rows[present]] = data.blocks.simulate(predicted, self._sds, self.seed)[:, present]
        curves = {"readings": simulated, "mean_behaviour": predicted}
        curves = {name: (values * data.scales).reshape(*shape, len(data.scales)) for name, values in curves.items()}
        about = {"soiluq_format": FORMAT, "model": self._density.model.name, "seed": self.seed, **versions()}
        sampler = "metropolis" if self._density.model.is_sampled_by_walking() else "nuts"
        about["method"] = sampler if self.is_exact else "laplace"
        columns = {name: column.to_numpy() for name, column in self.draws.items()} | sds
        statistics = {key: values for key, values in self._chains._asdict().items() if key != "position"}
        observed = likelihood.readings.observations.value * data.scales
        return {
            "posterior": by_draw({name: column.reshape(shape) for name, column in columns.items()}).assign_attrs(about),
            "prior": by_draw({name: column.to_numpy()[None] for name, column in self.prior_draws.items()}),
            "posterior_predictive": by_draw(curves, "reading", **labels),
            "observed_data": xarray.Dataset({"readings": ("reading", observed)}, labels),
            "log_likelihood": by_draw({"readings": self.log_likelihood}, "test", test=list(self.tests)),
        } | ({"sample_stats": by_draw(statistics)} if self.is_exact else {})

    def to_arviz(self) -> Any:
        """Return the posterior for ArviZ: an `InferenceData` under ArviZ 0.x, and a `DataTree` under 1.x."""
        return as_arviz(self._groups())

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the posterior to a NetCDF file, which `read_draws` and `arviz.from_netcdf` can read.

        Args:
            path: The file to write.
            force: Whether to replace a file that already exists.
        """
        check_writable(Path(path), force)
        tree = xarray.DataTree.from_dict(self._groups())
        replace_atomically(Path(path), lambda draft: tree.to_netcdf(draft, engine=ENGINE))

    def _view(self) -> View:
        chains = (str(self.convergence),)
        if self.convergence.is_good:
            return View("Posterior", self.summary(), paragraphs=chains)
        return View("Posterior", self.summary(), warnings=chains)
