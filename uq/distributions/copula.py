"""Converting stated correlations to those of the underlying standard normals, and repairing an invalid matrix."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from uq.distributions.marginals import Marginal
from uq.distributions.nataf import Nataf, normal_from_spearman, spearman_from_normal
from uq.distributions.nearest import is_valid, nearest_correlation, smallest_eigenvalue
from uq.distributions.repair import Repair

Pairs = tuple[tuple[str, str], ...]


class Copula(NamedTuple):
    stated: pd.DataFrame
    """Pearson correlations before any repair."""
    pearson: pd.DataFrame
    normal: pd.DataFrame
    repairs: tuple[Repair, ...]


def _nearest(matrix: np.ndarray, names: list[str], held: Pairs) -> np.ndarray:
    return nearest_correlation(matrix, [(names.index(a), names.index(b)) for a, b in held])


def from_pearson(marginals: Mapping[str, Marginal], stated: pd.DataFrame, held: Pairs) -> Copula:
    names, nataf, repairs = list(marginals), Nataf(marginals), []
    table = partial(pd.DataFrame, index=names, columns=names)
    pearson = stated.to_numpy()
    nataf.require_attainable(pearson)
    if not is_valid(pearson):
        before, pearson = pearson, _nearest(pearson, names, held)
        repairs.append(Repair(table(before), table(pearson), smallest_eigenvalue(before), False, held))
    normal = nataf.to_normal(pearson)
    # The second test catches a repair that has moved a pair beyond what its marginals attain.
    if not is_valid(normal) or not np.allclose(nataf.to_pearson(normal), pearson, rtol=0, atol=1e-8, equal_nan=True):
        eigenvalue, normal = smallest_eigenvalue(normal), _nearest(normal, names, held)
        before, pearson = pearson, nataf.to_pearson(normal)
        repairs.append(Repair(table(before), table(pearson), eigenvalue, True, held))
    return Copula(stated, table(pearson), table(normal), tuple(repairs))


def from_spearman(marginals: Mapping[str, Marginal], stated: pd.DataFrame, held: Pairs) -> Copula:
    names, nataf, repairs = list(marginals), Nataf(marginals), []
    table = partial(pd.DataFrame, index=names, columns=names)
    normal = wanted = normal_from_spearman(stated.to_numpy())
    if not is_valid(wanted):
        normal, only_there = _nearest(wanted, names, held), is_valid(stated)
        eigenvalue = smallest_eigenvalue(wanted if only_there else stated)
        repairs.append(Repair(stated, table(spearman_from_normal(normal)), eigenvalue, only_there, held))
    return Copula(table(nataf.to_pearson(wanted)), table(nataf.to_pearson(normal)), table(normal), tuple(repairs))
