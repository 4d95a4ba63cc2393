"""The sample statistics of a table that has a column for each parameter and a row for each measured set of values."""

from typing import Any

import numpy as np
import pandas as pd

from uq.distributions.grouping import flat_table
from uq.errors import UqError


def statistics_of(table: Any) -> tuple[dict[str, Any], pd.DataFrame, int]:
    """The means, the covariance and the number of rows."""
    frame, grouping = flat_table(table)
    if not all(isinstance(name, str) for name in frame.columns):
        raise UqError("Each column of samples needs a name of its own. Pass a DataFrame or a dict of columns.")
    if len(frame) < 2:
        raise UqError(
            f"The table has {len(frame)} rows of samples, and a standard deviation needs at least 2. Add more rows."
        )
    numbers = frame.apply(pd.to_numeric, errors="coerce").astype(float)
    for row, column in np.argwhere(~np.isfinite(numbers.to_numpy())):
        raise UqError(
            f"The sample of {frame.columns[column]} in row {frame.index[row]} is {frame.iat[row, column]}, "
            "not a finite number. Correct it, or remove the row."
        )
    # Measured from the first row, a constant column has a variance of exactly 0.
    offsets = numbers - numbers.iloc[0]
    means = grouping.nested((numbers.iloc[0] + offsets.mean()).to_dict())
    return means, offsets.cov(), len(frame)
