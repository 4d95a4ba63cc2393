"""How the quantities of a test are shown."""

import pandas as pd

from models.core.quantities import is_strain, is_stress, unit_of
from models.paths.loading import Loading
from studies.common.units import significant, stress_text
from studies.report.table import Column


def shown_unit(quantity: str, unit: str) -> str:
    return unit if is_stress(quantity) else "%" if is_strain(quantity) else unit_of(quantity).strip("-")


def quantity_label(quantity: str, unit: str) -> str:
    words = quantity.replace("_strain_", " strain, ").replace("_", " ")
    return f"{words} ({shown_unit(quantity, unit)})".removesuffix(" ()")


def display_scale(quantity: str) -> int:
    return 100 if is_strain(quantity) else 1


def point_columns(frame: pd.DataFrame, test: Loading, unit: str) -> list[Column]:
    """The cell pressure and the load of each row, from a frame in the user's units."""
    loads = [significant(value * display_scale(test.control), 5) for value in frame["at"]]
    return [
        *([] if test.is_one_curve else [Column(unit, [significant(value, 5) for value in frame["sigma3"]], "sigma3")]),
        Column(shown_unit(test.control, unit), loads, test.control.removeprefix("axial_").replace("_", " ")),
    ]


def panel_pressures(test: Loading) -> list[float | None]:
    """The cell pressure of each panel that a test needs. None stands for one panel with all the points."""
    return [None] if test.is_one_curve else list(dict.fromkeys(test.sigma3))


def panel_title(sigma3: float | None, unit: str) -> str:
    return "" if sigma3 is None else f"sigma3 = {stress_text(sigma3, unit)}"
