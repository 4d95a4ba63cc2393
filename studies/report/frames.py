"""A result's table in the user's units."""

import pandas as pd

from models.core.quantities import is_stress
from models.paths.loading import Loading
from studies.common.units import as_typed, from_kpa, stress_unit


def in_units(frame: pd.DataFrame, test: Loading, unit: str, powers: dict[str, int]) -> pd.DataFrame:
    """The frame with its stresses in `unit`.

    `powers` gives, for each pattern of column names, the power of the output's unit in those columns.
    """
    frame, unit = frame.copy(), stress_unit(unit)
    stresses = frame["unit"] == "kPa"
    for pattern, power in powers.items():
        columns = frame.columns[frame.columns.str.fullmatch(pattern)]
        for _ in range(power):
            frame.loc[stresses, columns] = from_kpa(frame.loc[stresses, columns], unit)
    frame.loc[stresses, "unit"] = unit
    return points_in_units(frame, test, unit)


def points_in_units(frame: pd.DataFrame, test: Loading, unit: str) -> pd.DataFrame:
    frame = frame.copy()
    for column in ("sigma3", "at") if is_stress(test.control) else ("sigma3",):
        frame[column] = [as_typed(stress, unit) for stress in frame[column]]
    return frame.assign(control=test.control, stress_unit=stress_unit(unit))
