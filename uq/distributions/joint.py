"""The joint distribution of named parameters: marginal distributions joined by a Gaussian copula."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.distributions.copula import from_pearson, from_spearman
from uq.distributions.correlation import checked_correlation, require_known, split_covariance
from uq.distributions.determinations import statistics_of
from uq.distributions.figures import finite_number
from uq.distributions.grouping import flatten
from uq.distributions.labelled import as_mapping, as_pairs
from uq.distributions.marginals import Marginal, Normal
from uq.distributions.nataf import spearman_from_normal
from uq.distributions.ranges import Bend, Coordinates, Ranges, Ridge
from uq.errors import UqError, announce, whole_number
from uq.memory import require_room
from uq.sampling.design import Design

# A smaller COV is lost in the rounding of the mean.
_NO_SCATTER = 1e-14

MarginalMaker = Callable[..., Marginal]
"""Called with `mean=` and `sd=`: `LogNormal`, or `functools.partial(Beta, lower=0, upper=0.5)`."""


class JointDistribution(Displayed):
    """The joint distribution of named parameters: the distribution of each, and the correlations between them.

    The marginal distributions are joined by a Gaussian copula (the Nataf model). A correlation matrix that no
    distribution can have is replaced by the nearest valid one, with a `UqWarning`.

    Args:
        parameters: For each name, a `Marginal` or a continuous SciPy distribution if the parameter is uncertain, or a
            number if it is fixed. An array or list of these reaches the function as an array, and its entries are named
            `E[0]`, `E[1]` and so on in results. A fixed int or bool reaches the function with that type.
        correlation: Pearson correlations, as a mapping such as `{("a", "b"): 0.5}`, a labelled DataFrame, or a matrix
            in the order of the uncertain parameters. Pairs that are left out are uncorrelated.
        spearman: Rank correlations, in the same forms, in place of `correlation`.
        hold: Pairs of names whose correlation must not change if the matrix is repaired.
        strict: Whether to refuse a matrix that needs repair, instead of repairing it.
        ranges: Bounds that every draw must respect. The marginals must be normal, and their draws are transformed
            smoothly to stay inside the bounds. The stated means are then the centre of the draws, and the stated sds
            and correlations hold to first order, as those of a fit do.
        ridge: With `ranges`, the second-order terms that a fit finds when strongly correlated parameters lie along a
            curve rather than a straight line. The draws then follow that curve.

    Attributes:
        means: The mean of every parameter by name, including the fixed ones.
        marginals: The distribution of each uncertain parameter. Vectors and matrices follow this order.
        fixed: The value of each other parameter, including any that was given an sd of 0.
        stated_correlation: The Pearson correlations as given, or as the given rank correlations imply.
        correlation: The Pearson correlations that every method uses, after any repair.
        normal_correlation: The correlations of the standard normal variables from which the draws are made.
        repairs: An account of each repair of the correlation matrix. It is empty if none was needed.
        mixing: The matrix that turns independent standard normals into ones with `normal_correlation`.
        grouping: How the scalar parameters make up the function's arguments, in a hashable form.
    """

    def __init__(
        self,
        parameters: Mapping[str, Any],
        correlation: Any = None,
        *,
        spearman: Any = None,
        hold: Iterable[tuple[str, str]] = (),
        strict: bool = False,
        ranges: Ranges | None = None,
        ridge: Ridge | None = None,
    ) -> None:
        if correlation is not None and spearman is not None:
            raise UqError("Give either correlation (Pearson's) or spearman (of ranks), and not both.")
        parameters, self.grouping = flatten(as_mapping(parameters, "parameters"))
        given = {name: each for name, each in parameters.items() if isinstance(each, Marginal)}
        self.means = {
            name: given[name].mean if name in given else finite_number(name, each) for name, each in parameters.items()
        }
        self.marginals = {
            name: marginal for name, marginal in given.items() if marginal.sd > _NO_SCATTER * abs(marginal.mean)
        }
        self.fixed = {name: mean for name, mean in self.means.items() if name not in self.marginals}
        names = list(self.marginals)
        stated = checked_correlation(correlation if spearman is None else spearman, list(parameters), list(given))

        held = as_pairs(hold, "hold")
        for pair in held:
            require_known(pair, list(parameters), "A held pair")
        copula = (from_pearson if spearman is None else from_spearman)(
            self.marginals, stated.loc[names, names], tuple((a, b) for a, b in held if a in names and b in names)
        )
        self.stated_correlation, self.correlation = copula.stated, copula.pearson
        self.normal_correlation, self.repairs = copula.normal, copula.repairs
        self.mixing = symmetric_root(copula.normal.to_numpy())
        if strict and self.repairs:
            raise UqError(
                f"{self.repairs[0].fault} Strict mode allows no repair. Correct the matrix, or leave strict mode off "
                f"to have it repaired: the {self.repairs[0].changes}."
            )
        self.bend = self._bend_into(ranges, ridge) if ranges is not None and names else None
        announce(self._cautions())

    def _cautions(self) -> list[object]:
        endless = [
            f"{name} ({marginal.kind}) has no finite sd, so the mean and sd of an output may never converge, however "
            "many draws are taken. Use quantiles and probabilities instead."
            for name, marginal in self.marginals.items()
            if not marginal.has_moments
        ]
        return [*self.repairs, *endless]

    def _bend_into(self, ranges: Ranges, ridge: Ridge | None) -> Bend:
        ranges = ranges if isinstance(ranges, Ranges) else Ranges(ranges)
        if (bounds := self.grouping.for_entries(ranges.bounds)).keys() != ranges.bounds.keys():
            ranges = Ranges(bounds)
        for name, marginal in self.marginals.items():
            if not isinstance(marginal, Normal) or name not in ranges.bounds:
                raise UqError(
                    f"To keep its draws inside a range, {name} needs a range and a normal marginal distribution. Its "
                    f"distribution is {marginal.kind}. Make it normal and give it a range, or do not ask for the "
                    "draws to be kept in range."
                )
        bend = Bend(Coordinates(ranges, self.names, self.fixed), self.mean, ridge)
        if bend.outside:
            raise UqError(
                f"The mean of {bend.outside[0]} is not inside its range. Move the mean inside the range, or give the "
                "parameter a fixed value."
            )
        return bend

    @classmethod
    def from_covariance(
        cls,
        means: Mapping[str, Any],
        covariance: Any,
        *,
        distributions: Mapping[str, MarginalMaker] | None = None,
        hold: Iterable[tuple[str, str]] = (),
        strict: bool = False,
    ) -> Self:
        """Make a joint distribution from means and a covariance matrix.

        Args:
            means: The mean of each parameter, by name.
            covariance: A matrix in the order of `means`, or a labelled DataFrame. A parameter that the DataFrame leaves
                out is fixed.
            distributions: For each parameter that is not normal, a class such as `LogNormal`, or any function that
                takes `mean=` and `sd=` and returns a `Marginal`.
            hold: Pairs of names whose correlation must not change if the matrix is repaired.
            strict: Whether to refuse a matrix that needs repair, instead of repairing it.
        """
        means, grouping = flatten(as_mapping(means, "means"))
        distributions = grouping.for_entries(as_mapping(distributions, "distributions"))
        sds, correlation = split_covariance(covariance, list(means))
        require_known(list(sds), list(means), "The covariance")
        require_known(list(distributions), list(sds), "distributions")
        parameters: dict[str, Marginal | float] = dict(means)
        for name, sd in sds.items():
            if sd == 0 and name not in distributions:
                continue
            try:
                parameters[name] = distributions.get(name, Normal)(mean=means[name], sd=sd)
            except UqError as error:
                raise UqError(f"{name}: {error}") from None
        return cls(grouping.nested(parameters), correlation, hold=hold, strict=strict)

    @classmethod
    def from_samples(
        cls, table: Any, *, distributions: Mapping[str, MarginalMaker] | None = None, strict: bool = False
    ) -> Self:
        """Make a joint distribution with the sample means and covariance of a table of measured values.

        Args:
            table: A DataFrame or a dict of columns, with a column for each parameter and a row for each set of values.
            distributions: The distribution of each parameter that is not normal, as for `from_covariance`.
            strict: Whether to refuse a correlation matrix that needs repair, instead of repairing it.
        """
        means, covariance, rows = statistics_of(table)
        joint = cls.from_covariance(means, covariance, distributions=distributions, strict=strict)
        if rows <= len(joint.marginals):
            announce(
                [
                    f"{rows} samples cannot determine the covariance of {len(joint.marginals)} parameters: some "
                    "combinations of the parameters will show no scatter at all. Give more samples than there are "
                    "uncertain parameters."
                ]
            )
        return joint

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the uncertain parameters, in the order that vectors and matrices follow."""
        return tuple(self.marginals)

    @property
    def mean(self) -> np.ndarray:
        """The means of the uncertain parameters, in the order of `names`."""
        return np.array([marginal.mean for marginal in self.marginals.values()])

    @property
    def sd(self) -> np.ndarray:
        """The standard deviations of the uncertain parameters, in the order of `names`."""
        return np.array([marginal.sd for marginal in self.marginals.values()])

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of the uncertain parameters, after any repair, as a labelled table."""
        return self.correlation * np.outer(self.sd, self.sd)

    @property
    def spearman(self) -> pd.DataFrame:
        """The rank correlations of the uncertain parameters, after any repair, as a labelled table."""
        return pd.DataFrame(spearman_from_normal(self.normal_correlation.to_numpy()), self.names, self.names)

    @property
    def regroups(self) -> bool:
        """Whether any parameter is an array, an int or a bool, so that `arguments` has something to convert."""
        return self.grouping.regroups

    def arguments(self, values: Mapping[str, Any], xp: Any) -> dict[str, Any]:
        """Return the dict that the user's function takes, from a value for each name in `means`.

        The entries of an array parameter are stacked on its first axes, before any axis of draws. `xp` is the array
        library to use: `numpy` or `jax.numpy`.
        """
        return self.grouping(values, xp)

    def require_moments(self, method: str) -> None:
        """Raise `UqError` if a parameter has no finite sd.

        `method` names, for the message, the method that needs one.
        """
        for name, marginal in self.marginals.items():
            if not marginal.has_moments:
                raise UqError(
                    f"{name} ({marginal.kind}) has no finite sd, which {method} needs. Truncate its distribution, or "
                    "use reliability, or the quantiles of monte_carlo."
                )

    def from_normal(self, independent: np.ndarray) -> np.ndarray:
        """Transform independent standard normals into parameter values. Both have the shape (parameter, draw)."""
        return self.from_scores(self.scores(independent))

    def scores(self, independent: np.ndarray) -> np.ndarray:
        """Turn independent standard normals into normal scores: standard normals that have `normal_correlation`."""
        # einsum, because BLAS would start threads of its own beside the sampler's.
        return np.einsum("ij,jn->in", self.mixing, independent)

    def from_scores(self, scores: np.ndarray) -> np.ndarray:
        """Return the parameter values that have these normal scores. The array `scores` is overwritten."""
        draws = self._through_marginals(scores)
        return self.bend(draws) if self.bend else draws

    def linearised(self, independent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return `from_normal` of one vector, and the parameters' Jacobian with respect to their normal scores."""
        values, jacobian = self.linearised_draws(independent[:, None])
        return values[:, 0], jacobian[..., 0]

    def linearised_draws(self, independent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Do as `linearised` does for many draws at once. The draws make the last axis."""
        scores = self.scores(independent)
        slopes = np.array([each.slope(z) for z, each in zip(scores, self.marginals.values(), strict=True)])
        slopes, values = slopes.reshape(scores.shape), self._through_marginals(scores)
        if not self.bend:
            return values, np.where(np.eye(len(values), dtype=bool)[..., None], slopes, 0.0)
        bent, turning = self.bend.linearised(values)
        return bent, turning * slopes

    def before_bend(self, independent: np.ndarray) -> np.ndarray:
        """Return the values of `from_normal` as they are before the transformation that keeps them within `ranges`."""
        return self._through_marginals(self.scores(independent))

    def _through_marginals(self, scores: np.ndarray) -> np.ndarray:
        for row, marginal in zip(scores, self.marginals.values(), strict=True):
            row[:] = marginal.from_normal(row)
        return scores

    def sample(self, samples: int, *, seed: int = 0, sampler: str = "plain") -> pd.DataFrame:
        """Draw random sets of parameter values: the same ones that `monte_carlo` uses with the same arguments.

        Args:
            samples: The number of draws.
            seed: The seed of the random numbers. The same seed gives the same result.
            sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
                points).

        Returns:
            A table with a row for each draw and a column for each parameter, including the fixed ones.
        """
        design = Design(len(self.names), whole_number("samples", samples, 1), sampler, seed)
        require_room(
            design.samples,
            24 * len(self.means),
            "draws",
            "Ask for fewer, or use monte_carlo, which does not hold them all in memory",
        )
        return self.to_table(np.hstack([self.from_normal(design.normals(chunk)) for chunk in design.chunks()]))

    def to_table(self, draws: np.ndarray) -> pd.DataFrame:
        """Turn a (parameter, draw) array of the uncertain parameters into a table that has the fixed ones too."""
        random = dict(zip(self.names, draws, strict=True))
        columns = {name: random.get(name, mean) for name, mean in self.means.items()}
        return pd.DataFrame(columns, index=pd.RangeIndex(draws.shape[1], name="draw"), copy=False)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with the name, distribution, mean and sd of each parameter."""
        rows = [
            (name, each.kind, mean, each.sd) if (each := self.marginals.get(name)) else (name, "fixed", mean, 0.0)
            for name, mean in self.means.items()
        ]
        frame = pd.DataFrame(rows, columns=["parameter", "distribution", "mean", "sd"])
        undefined = [name for name, each in self.marginals.items() if not each.has_moments]
        frame.loc[frame["parameter"].isin(undefined), ["mean", "sd"]] = np.nan
        return frame

    def _view(self) -> View:
        return View("JointDistribution", self.to_frame(), self._cautions())


def symmetric_root(correlation: np.ndarray) -> np.ndarray:
    """The symmetric square root. Unlike Cholesky's factor, it exists for the singular matrices that a repair gives."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.where(values > 1e-12, values, 0.0))) @ vectors.T
