"""What a user does: read tests, fit or load a soil, predict, compare, plot and report.

Names are imported on first use, so that the command line can show its help without loading JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.comparison import compare as compare
    from studies.contrasts import contrast as contrast
    from studies.errors import InputError as InputError
    from studies.exceedance import reliability as reliability
    from studies.exporting.sets import export as export
    from studies.fitting.bayes.choice import choose_model as choose_model
    from studies.fitting.fit import fit as fit
    from studies.fitting.validation import validate as validate
    from studies.lab.reading import read_tests as read_tests
    from studies.lab.record import LabTest as LabTest
    from studies.posterior_file import read_draws as read_draws
    from studies.prediction import predict as predict
    from studies.published.baekma import baekma_test as baekma_test
    from studies.report.fit_plots import plot_regression as plot_regression
    from studies.report.fit_plots import plot_validation as plot_validation
    from studies.report.page import write_report as write_report
    from studies.report.path_plots import plot_path as plot_path
    from studies.report.plots import plot_bands as plot_bands
    from studies.report.plots import plot_correlation as plot_correlation
    from studies.report.plots import plot_cov as plot_cov
    from studies.report.posterior_parts import plot_posterior as plot_posterior
    from studies.report.rank_plots import plot_ranking as plot_ranking
    from studies.report.rank_plots import plot_shares as plot_shares
    from studies.report.reliability_plots import plot_fragility as plot_fragility
    from studies.reproduction.study import reproduce as reproduce
    from studies.sensitivity.study import rank as rank
    from studies.soils.library import builtin_soils as builtin_soils
    from studies.soils.library import load_soil as load_soil
    from studies.soils.soil import Soil as Soil
    from studies.soils.writer import save_soil as save_soil
    from studies.stages import read_stages as read_stages
    from studies.units import to_kpa as to_kpa

_HOMES = {
    "InputError": "errors",
    "LabTest": "lab.record",
    "Soil": "soils.soil",
    "baekma_test": "published.baekma",
    "builtin_soils": "soils.library",
    "choose_model": "fitting.bayes.choice",
    "compare": "comparison",
    "contrast": "contrasts",
    "export": "exporting.sets",
    "fit": "fitting.fit",
    "load_soil": "soils.library",
    "plot_bands": "report.plots",
    "plot_correlation": "report.plots",
    "plot_cov": "report.plots",
    "plot_fragility": "report.reliability_plots",
    "plot_path": "report.path_plots",
    "plot_posterior": "report.posterior_parts",
    "plot_ranking": "report.rank_plots",
    "plot_regression": "report.fit_plots",
    "plot_shares": "report.rank_plots",
    "plot_validation": "report.fit_plots",
    "predict": "prediction",
    "rank": "sensitivity.study",
    "read_draws": "posterior_file",
    "read_stages": "stages",
    "read_tests": "lab.reading",
    "reliability": "exceedance",
    "reproduce": "reproduction.study",
    "save_soil": "soils.writer",
    "to_kpa": "units",
    "validate": "fitting.validation",
    "write_report": "report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    return getattr(import_module(f"studies.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
