"""Least squares with weak priors, and a covariance that allows for correlated errors along a curve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares
from scipy.special import ndtri, stdtrit

# Errors at two places on a curve have the correlation exp(-distance / this), the whole curve being 1 long.
CORRELATION_LENGTH = 0.5
_ROUNDS = 8
# A margin this small costs as much as a parameter one sd from its prior's centre.
BARRIER = 0.3


class Series(NamedTuple):
    """Observations whose errors are correlated with one another, and with no other series."""

    kind: str
    """Series of one kind share the size of their errors."""
    observed: np.ndarray
    position: np.ndarray
    """Along the curve, from 0 to 1."""
    weight: np.ndarray
    """How many independent observations each stands for, against the priors."""


class ErrorSize(NamedTuple):
    start: float
    least: float


class Evaluation(NamedTuple):
    """Of a model at some free coordinates. Jacobians are in those coordinates."""

    predicted: np.ndarray
    """For all series, end to end."""
    jacobian: np.ndarray
    margins: np.ndarray
    """Quantities that must stay positive."""
    margin_jacobian: np.ndarray


@dataclass(frozen=True, eq=False)
class Estimate:
    free: np.ndarray
    covariance_root: np.ndarray
    """Times its transpose, the covariance: valid by construction."""
    prior_share: np.ndarray
    """Of each coordinate's variance, the part that comes from the priors and not from the errors."""
    error_sd: dict[str, float]
    """For each kind, the sd of an error, allowing for the part that the fit has absorbed and for few series."""
    converged: bool


class LeastSquares:
    """Priors are independent normals in the free coordinates."""

    def __init__(
        self,
        evaluate: Callable[[np.ndarray], Evaluation],
        series: Sequence[Series],
        sizes: Mapping[str, ErrorSize],
        prior_centre: np.ndarray,
        prior_sd: np.ndarray,
    ) -> None:
        self._evaluate, self._series, self._sizes = evaluate, series, sizes
        self._centre, self._prior_sd = prior_centre, prior_sd
        self._observed, self._weight = (
            np.concatenate([getattr(s, part) for s in series]) for part in ("observed", "weight")
        )
        kinds = np.concatenate([[each.kind] * len(each.observed) for each in series])
        self._rows = {str(kind): kinds == kind for kind in dict.fromkeys(kinds)}
        self._last: tuple[bytes, Evaluation] | None = None

    def can_start_at(self, free: np.ndarray) -> bool:
        return bool(np.isfinite(self._system(free, dict.fromkeys(self._rows, 1.0))[0]).all())

    def solve(self, starts: Sequence[np.ndarray]) -> Estimate:
        """From each start, and then on from the best, with the kinds reweighted by their misfit."""
        sds = {kind: self._sizes[kind].start for kind in self._rows}
        _, free, converged = min((self._descend(start, sds, 60) for start in starts), key=lambda found: found[0])
        for _ in range(_ROUNDS):
            before, sds = sds, self._misfits(free)
            _, free, converged = self._descend(free, sds, 300)
            if all(abs(sds[kind] / before[kind] - 1) < 0.01 for kind in sds):
                break
        return self._estimate(free, sds, converged)

    def _at(self, free: np.ndarray) -> Evaluation:
        if self._last is None or self._last[0] != free.tobytes():
            self._last = free.tobytes(), self._evaluate(free)
        return self._last[1]

    def _scales(self, sds: Mapping[str, float]) -> np.ndarray:
        return np.sqrt(self._weight) / sum(rows * sds[kind] for kind, rows in self._rows.items())

    def _system(self, free: np.ndarray, sds: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Residuals and their Jacobian: observations, priors, barriers. NaN makes the solver take a shorter step."""
        found, scales = self._at(free), self._scales(sds)
        margins = np.where(found.margins > 0, found.margins, np.nan)
        residuals = [
            scales * (found.predicted - self._observed),
            (free - self._centre) / self._prior_sd,
            BARRIER / margins,
        ]
        barrier = -BARRIER / margins[:, None] ** 2 * found.margin_jacobian
        jacobian = np.vstack([scales[:, None] * found.jacobian, np.diag(1 / self._prior_sd), barrier])
        return np.concatenate(residuals) * (1.0 if np.isfinite(jacobian).all() else np.nan), jacobian

    def _descend(self, start: np.ndarray, sds: Mapping[str, float], budget: int) -> tuple[float, np.ndarray, bool]:
        found = least_squares(
            lambda step: self._system(start + step, sds)[0],
            np.zeros_like(start),  # so that the first trust region is one prior sd wide
            jac=lambda step: self._system(start + step, sds)[1],
            x_scale=self._prior_sd,
            ftol=1e-7,
            max_nfev=budget,
        )
        return found.cost, start + found.x, found.success

    def _misfits(self, free: np.ndarray) -> dict[str, float]:
        squares = (self._at(free).predicted - self._observed) ** 2
        return {
            kind: max(np.sqrt(np.average(squares[rows], weights=self._weight[rows])), self._sizes[kind].least)
            for kind, rows in self._rows.items()
        }

    def _estimate(self, free: np.ndarray, sds: Mapping[str, float], converged: bool) -> Estimate:
        """The sandwich: the errors and the priors' uncertainty, carried through the linearised fit."""
        count, scales = len(self._observed), self._scales(sds)
        gain = np.linalg.pinv(self._system(free, sds)[1] * self._prior_sd) * self._prior_sd[:, None]
        from_errors, from_priors = gain[:, :count] * scales, gain[:, count:]

        kernel_root = block_diag(*(_kernel_root(each.position) for each in self._series))
        moved = from_errors @ kernel_root
        error_sd = {}
        for kind, rows in self._rows.items():
            # What a unit error leaves in the residuals, once the fit has absorbed its part.
            left = kernel_root[np.ix_(rows, rows)] - self._at(free).jacobian[rows] @ moved[:, rows]
            unabsorbed = np.average(np.sum(left**2, axis=1), weights=self._weight[rows])
            series = sum(each.kind == kind for each in self._series)
            allowance = _few_series_factor(series) / np.sqrt(np.clip(unabsorbed, 0.05, 1))
            error_sd[kind] = float(sds[kind] * (allowance if sds[kind] > self._sizes[kind].least else 1))
        root = np.hstack([moved * sum(rows * error_sd[kind] for kind, rows in self._rows.items()), from_priors])
        prior_share = np.sum(from_priors**2, axis=1) / np.sum(root**2, axis=1)
        return Estimate(free, root, prior_share, error_sd, converged)


def _few_series_factor(series: int) -> float:
    """An sd taken from a few series is itself uncertain. Widened by this, +-1.645 sd is Student's 90% interval."""
    return stdtrit(max(series - 1, 2), 0.95) / ndtri(0.95)


def _kernel_root(position: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(np.exp(-np.abs(position[:, None] - position) / CORRELATION_LENGTH))
    return vectors * np.sqrt(np.maximum(values, 0))
