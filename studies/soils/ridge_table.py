"""The table [fit.ridge] of a soil file, which records a curved dependence between the fitted parameters.

It holds, for each parameter, the upper triangle of a quadratic form. See `Ridge`.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from studies.common.errors import InputError
from uq.distributions.figures import finite_number
from uq.distributions.ranges import Ridge


def read_ridge(table: Any, parameters: Collection[str]) -> Ridge:
    """Read [fit.ridge]. `parameters` are the names of the parameters that the file states."""
    rows, columns = np.triu_indices(len(table) if isinstance(table, dict) else 0)
    if not len(rows) or any(
        name not in parameters or not isinstance(entries, list) or len(entries) != len(rows)
        for name, entries in table.items()
    ):
        raise InputError(
            "ridge must give each of its n parameters a list of n (n + 1) / 2 numbers. Remove the whole table, or fit "
            "again."
        )
    forms = np.zeros((len(table),) * 3)
    for form, (name, entries) in zip(forms, table.items(), strict=True):
        form[rows, columns] = form[columns, rows] = [finite_number(f"ridge.{name}", each) for each in entries]
    return Ridge(tuple(table), forms)


def ridge_lines(ridge: Ridge) -> list[str]:
    upper = np.triu_indices(len(ridge.names))
    rows = (f"{name} = {form[upper].tolist()}" for name, form in zip(ridge.names, ridge.forms, strict=True))
    return [
        "\n[fit.ridge]  # a curved dependence between the parameters, which keeps random draws close to the tests",
        *rows,
    ]
