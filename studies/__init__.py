"""What a user does: read tests, fit or load a soil, predict, compare, plot and report.

Names are imported on first use, so that the command line can show its help without loading JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from studies.common.hidden_packages import own_packages

if TYPE_CHECKING:
    from studies.analyses.assess.study import assess as assess
    from studies.analyses.characteristic.design_point import design_point as design_point
    from studies.analyses.characteristic.of_soil import characteristic_soil as characteristic_soil
    from studies.analyses.characteristic.of_table import characteristic_values as characteristic_values
    from studies.analyses.compare.choice.study import choose_model as choose_model
    from studies.analyses.compare.study import compare as compare
    from studies.analyses.contrast.study import contrast as contrast
    from studies.analyses.export.study import export as export
    from studies.analyses.fit.plots import plot_posterior as plot_posterior
    from studies.analyses.fit.plots import plot_regression as plot_regression
    from studies.analyses.fit.study import fit as fit
    from studies.analyses.predict.path_plots import plot_path as plot_path
    from studies.analyses.predict.plots import plot_bands as plot_bands
    from studies.analyses.predict.plots import plot_cov as plot_cov
    from studies.analyses.predict.study import predict as predict
    from studies.analyses.rank.plots import plot_ranking as plot_ranking
    from studies.analyses.rank.plots import plot_shares as plot_shares
    from studies.analyses.rank.study import rank as rank
    from studies.analyses.reliability.plots import plot_fragility as plot_fragility
    from studies.analyses.reliability.study import reliability as reliability
    from studies.analyses.reproduce.study import reproduce as reproduce
    from studies.analyses.settle.ground import Ground as Ground
    from studies.analyses.settle.ground import Layer as Layer
    from studies.analyses.settle.ground import Load as Load
    from studies.analyses.settle.ground_file import read_ground as read_ground
    from studies.analyses.settle.plots import plot_settlement as plot_settlement
    from studies.analyses.settle.study import settle as settle
    from studies.analyses.validate.plots import plot_validation as plot_validation
    from studies.analyses.validate.study import validate as validate
    from studies.common.errors import InputError as InputError
    from studies.common.units import to_kpa as to_kpa
    from studies.lab.reading import read_tests as read_tests
    from studies.lab.record import LabTest as LabTest
    from studies.lab.stages import read_stages as read_stages
    from studies.published.baekma import baekma_test as baekma_test
    from studies.report.page import write_report as write_report
    from studies.report.soil_section import plot_correlation as plot_correlation
    from studies.soils.library import builtin_soils as builtin_soils
    from studies.soils.library import load_soil as load_soil
    from studies.soils.posterior_file import read_draws as read_draws
    from studies.soils.soil import Soil as Soil
    from studies.soils.writer import save_soil as save_soil

_HOMES = {
    "Ground": "analyses.settle.ground",
    "InputError": "common.errors",
    "LabTest": "lab.record",
    "Layer": "analyses.settle.ground",
    "Load": "analyses.settle.ground",
    "Soil": "soils.soil",
    "assess": "analyses.assess.study",
    "baekma_test": "published.baekma",
    "builtin_soils": "soils.library",
    "characteristic_soil": "analyses.characteristic.of_soil",
    "characteristic_values": "analyses.characteristic.of_table",
    "choose_model": "analyses.compare.choice.study",
    "compare": "analyses.compare.study",
    "contrast": "analyses.contrast.study",
    "design_point": "analyses.characteristic.design_point",
    "export": "analyses.export.study",
    "fit": "analyses.fit.study",
    "load_soil": "soils.library",
    "plot_bands": "analyses.predict.plots",
    "plot_correlation": "report.soil_section",
    "plot_cov": "analyses.predict.plots",
    "plot_fragility": "analyses.reliability.plots",
    "plot_path": "analyses.predict.path_plots",
    "plot_posterior": "analyses.fit.plots",
    "plot_ranking": "analyses.rank.plots",
    "plot_regression": "analyses.fit.plots",
    "plot_settlement": "analyses.settle.plots",
    "plot_shares": "analyses.rank.plots",
    "plot_validation": "analyses.validate.plots",
    "predict": "analyses.predict.study",
    "rank": "analyses.rank.study",
    "read_draws": "soils.posterior_file",
    "read_ground": "analyses.settle.ground_file",
    "read_stages": "lab.stages",
    "read_tests": "lab.reading",
    "reliability": "analyses.reliability.study",
    "reproduce": "analyses.reproduce.study",
    "save_soil": "soils.writer",
    "settle": "analyses.settle.study",
    "to_kpa": "common.units",
    "validate": "analyses.validate.study",
    "write_report": "report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    with own_packages():
        return getattr(import_module(f"studies.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
