"""What a user does: load a soil, predict, compare, plot and report.

Names are imported on first use, so that the command line can show its help without loading JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.comparison import Comparison as Comparison
    from studies.comparison import compare as compare
    from studies.errors import InputError as InputError
    from studies.prediction import Prediction as Prediction
    from studies.prediction import predict as predict
    from studies.published.baekma import baekma_test as baekma_test
    from studies.report.page import write_report as write_report
    from studies.report.plots import plot_bands as plot_bands
    from studies.report.plots import plot_correlation as plot_correlation
    from studies.report.plots import plot_cov as plot_cov
    from studies.soils.library import builtin_soils as builtin_soils
    from studies.soils.library import load_soil as load_soil
    from studies.soils.soil import Soil as Soil
    from studies.units import to_kpa as to_kpa

_HOMES = {
    "Comparison": "comparison",
    "InputError": "errors",
    "Prediction": "prediction",
    "Soil": "soils.soil",
    "baekma_test": "published.baekma",
    "builtin_soils": "soils.library",
    "compare": "comparison",
    "load_soil": "soils.library",
    "plot_bands": "report.plots",
    "plot_correlation": "report.plots",
    "plot_cov": "report.plots",
    "predict": "prediction",
    "to_kpa": "units",
    "write_report": "report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    return getattr(import_module(f"studies.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
