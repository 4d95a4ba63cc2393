"""From the entries of a table's matrices to its correlations."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from studies.common.errors import InputError
from studies.sheets.notes import Notes, listed
from studies.soils.table.matrices import Tie
from studies.soils.table.names import matched
from uq.distributions.correlation import split_covariance

_PREFERRED = ("correlation", "covariance", "spearman", "kendall")


class Dependence(NamedTuple):
    kind: str
    pairs: dict[tuple[str, str], float]
    """Pearson's or Spearman's correlations. A pair that is left out is uncorrelated."""
    sds: dict[str, float]
    """The standard deviations that a covariance matrix gives."""


def dependence(
    ties: Sequence[Tie], scattered: Collection[str], factors: Mapping[str, float], notes: Notes
) -> Dependence:
    """`factors` gives, for every parameter, the factor from its unit in the table to its unit in the model."""
    if aside := [tie for tie in ties if tie.kind == "other"]:
        notes.warn(
            f"The matrix from {aside[0].page.where(aside[0].place)} is not used, because its title describes "
            "something other than correlations or covariances."
        )
    ties = [tie for tie in ties if tie.kind != "other"]
    kind = min((tie.kind for tie in ties), key=_PREFERRED.index, default="correlation")
    if kind == "kendall":
        raise InputError("Kendall's correlations are not read. Give Pearson's or Spearman's.")
    if others := sorted({tie.kind for tie in ties} - {kind}):
        notes.warn(f"The file has several matrices. The {kind} matrix is used, and not the {' or '.join(others)} one.")
    ties = [tie for tie in ties if tie.kind == kind]
    symbols = {symbol for tie in ties for symbol in tie.symbols}
    names = {symbol: name for symbol in symbols for name in matched([symbol], factors).values()}
    if unknown := sorted(symbols - names.keys()):
        notes.warn(f"The correlations of {listed(unknown)} are not used, since the soil has no such parameter.")
    entries: dict[tuple[str, str], float] = {}
    fixed: set[str] = set()
    for tie in ties:
        first, second = (names.get(symbol, "") for symbol in tie.symbols)
        # A spreadsheet gives #DIV/0! for the correlation of a constant.
        if first and second and (kind == "covariance" or (first in scattered and second in scattered)):
            entries[first, second] = entries[second, first] = _entry(tie, entries.get((first, second)), first, second)
        elif first and second and first != second and abs(tie.page.glance(tie.cell, tie.place)) > 0:
            fixed |= {first, second} - set(scattered)
    if fixed:
        notes.warn(
            f"The correlations of {listed(sorted(fixed))} are not used, since a parameter with no sd or COV is fixed."
        )
    if kind != "covariance":
        return Dependence(kind, {pair: value for pair, value in entries.items() if pair[0] != pair[1]}, {})
    order = [name for name in factors if any(name in pair for pair in entries)]
    matrix = [[entries.get((a, b), 0.0) * factors[a] * factors[b] for b in order] for a in order]
    sds, table = split_covariance(pd.DataFrame(matrix, order, order), order) if order else ({}, pd.DataFrame())
    return Dependence("correlation", {(a, b): table.at[a, b] for a in order for b in order if a != b}, sds)


def _entry(tie: Tie, earlier: float | None, first: str, second: str) -> float:
    value, sign = tie.page.parsed(tie.cell, tie.place)
    value, where = value / 100 if sign == "%" else value * tie.scale, tie.page.where(tie.place)
    what = f"the {'covariance' if tie.kind == 'covariance' else 'correlation'} of {first} and {second} is {value:g}"
    if tie.kind != "covariance" and first == second and not math.isclose(value, 1):
        raise InputError(f'{where}: {what}, and must be 1. If it is a covariance, write "Covariance" above the matrix.')
    if tie.kind != "covariance" and abs(value) > 1 + 1e-9:
        raise InputError(f"{where}: {what}. Give a value from -1 to 1.")
    if earlier is not None and not math.isclose(earlier, value, rel_tol=1e-6, abs_tol=1e-300):
        raise InputError(f"{where}: {what}, but {earlier:g} elsewhere. Make them equal, or leave one empty.")
    return value
