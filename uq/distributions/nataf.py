"""Nataf's correction, which converts between Pearson correlations of the parameters and those of their normal scores.

A parameter's normal score is the standard normal value with the same cumulative probability. Each marginal is expanded
in Hermite polynomials of its score. By Mehler's formula the Pearson correlation is then a power series in the
correlation of the scores, whose coefficients are the products of the coefficients of the two expansions.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import roots_hermitenorm

from uq.distributions.marginals import Marginal, Normal
from uq.errors import UqError

_NODES = 256
_TERMS = 100
_ROUNDING = 1e-9


@cache
def _hermite_projection() -> tuple[np.ndarray, np.ndarray]:
    """Nodes, and the matrix from values there to coefficients of the orthonormal polynomials 1, 2, ..."""
    nodes, weights = roots_hermitenorm(_NODES)
    rows = [np.ones_like(nodes), nodes]
    for degree in range(1, _TERMS):
        rows.append((nodes * rows[-1] - math.sqrt(degree) * rows[-2]) / math.sqrt(degree + 1))
    return nodes, np.array(rows[1:]) * weights / weights.sum()


def _expansion(marginal: Marginal) -> np.ndarray:
    if isinstance(marginal, Normal):
        return np.eye(_TERMS)[0]
    if not marginal.has_moments:
        return np.full(_TERMS, np.nan)
    nodes, projection = _hermite_projection()
    coefficients = projection @ ((marginal.from_normal(nodes) - marginal.mean) / marginal.sd)
    size = np.linalg.norm(coefficients)
    # A very heavy tail leaves variance in later terms, which the first ones must not be stretched to hold.
    return coefficients if size < 0.999 and math.isinf(marginal.upper - marginal.lower) else coefficients / size


class Nataf:
    def __init__(self, marginals: Mapping[str, Marginal]) -> None:
        self._names = list(marginals)
        self._marginals = list(marginals.values())
        self._expansion = cache(lambda index: _expansion(self._marginals[index]))

    def _pairs(self, matrix: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
        """The correlated pairs that need a correction, each with its power series."""
        for i, j in combinations(range(len(matrix)), 2):
            if matrix[i, j] and not all(isinstance(self._marginals[k], Normal) for k in (i, j)):
                yield i, j, np.append(0.0, self._expansion(i) * self._expansion(j))

    def require_attainable(self, pearson: np.ndarray) -> None:
        for i, j, series in self._pairs(pearson):
            for k in (k for k in (i, j) if not self._marginals[k].has_moments):
                raise UqError(
                    f"{self._names[k]} ({self._marginals[k].kind}) has no finite sd, and so no Pearson correlation. "
                    "Give a rank correlation, with spearman= in place of correlation=."
                )
            least, most = polyval([-1, 1], series)
            if not least - _ROUNDING <= pearson[i, j] <= most + _ROUNDING:
                raise UqError(
                    f"{self._names[i]} ({self._marginals[i].kind}) and {self._names[j]} ({self._marginals[j].kind}) "
                    f"cannot have a correlation of {pearson[i, j]:g}: variables with these two distributions can "
                    f"attain only {least:.4g} to {most:.4g}. Give a value in that range, or change the distributions. "
                    "If it is a rank (Spearman) correlation, which can take any value from -1 to 1, give it as "
                    "spearman."
                )

    def to_normal(self, pearson: np.ndarray) -> np.ndarray:
        """The correlations of the normal scores. A Pearson correlation that the marginals cannot attain gives +-1."""
        normal = pearson.copy()
        for i, j, series in self._pairs(pearson):
            normal[i, j] = normal[j, i] = _invert(series, pearson[i, j])
        return normal

    def to_pearson(self, normal: np.ndarray) -> np.ndarray:
        pearson = normal.copy()
        for i, j, series in self._pairs(normal):
            pearson[i, j] = pearson[j, i] = polyval(normal[i, j], series)
        return pearson


def _invert(series: np.ndarray, pearson: float) -> float:
    from scipy.optimize import brentq

    least, most = polyval([-1, 1], series)
    if not least + _ROUNDING < pearson < most - _ROUNDING:
        return math.copysign(1.0, pearson)
    return brentq(lambda normal: polyval(normal, series) - pearson, -1, 1, xtol=1e-14)


def normal_from_spearman(spearman: np.ndarray) -> np.ndarray:
    """The correlation of the normal scores that gives this rank correlation, whatever the marginals."""
    return np.where(np.abs(spearman) == 1, spearman, 2 * np.sin(np.pi * spearman / 6))


def spearman_from_normal(normal: np.ndarray) -> np.ndarray:
    return np.where(np.abs(normal) == 1, normal, 6 / np.pi * np.arcsin(normal / 2))
