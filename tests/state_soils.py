"""Published sets of the models that follow the void ratio, and short cuts for their tests."""

import numpy as np

from models import ElementTest, HypoplasticClay, HypoplasticSand, NorSand, Sanisand, Stage

HOCHSTETTEN = {"phi_c": 33, "hs": 1e6, "n": 0.25, "ed0": 0.55, "ec0": 0.95, "ei0": 1.05, "alpha": 0.25, "beta": 1.5}
LONDON = {"phi_c": 21.9, "lambda_star": 0.095, "kappa_star": 0.015, "N": 1.19, "nu": 0.1}
TOYOURA = {"G0": 125, "nu": 0.05, "Mc": 1.25, "c": 0.712, "m": 0.01, "ec0": 0.934, "lambda_c": 0.019, "xi": 0.7}
TOYOURA |= {"h0": 7.05, "ch": 0.968, "nb": 1.1, "A0": 0.704, "nd": 3.5, "z_max": 4, "cz": 600}
# The two loose sands of Jefferies, Shuttle and Been's workbook NorTxl2.
_NORTXL = {"Gamma": 0.875, "lambda": 0.0208696, "nu": 0.15, "m": 0.4}
NORTXL_DRAINED = _NORTXL | {"M_tc": 1.45, "N": 0.43, "chi_tc": 3.4, "H0": 50, "Hy": 0, "G_ref": 71_500, "p_ref": 500}
NORTXL_UNDRAINED = _NORTXL | {"M_tc": 1.27, "N": 0.4, "chi_tc": 4.2, "H0": 70, "Hy": 180, "G_ref": 65_000}
NORTXL_UNDRAINED |= {"p_ref": 495, "OCR": 1.13}
SOILS = {HypoplasticSand: HOCHSTETTEN, NorSand: NORTXL_UNDRAINED, HypoplasticClay: LONDON, Sanisand: TOYOURA}
VOID_RATIOS = {HypoplasticSand: 0.7, NorSand: 0.7, HypoplasticClay: 0.95, Sanisand: 0.8}
"""Of specimens that are dense of critical at 100 kPa."""


def soil(model, **changes):
    return model.from_values(SOILS[model] | changes)


def states(model, path, targets, sigma3, void_ratio, quantity="axial_strain", **options):
    """The state and the `Stop` at each target, taken in turn."""
    stages = [Stage(path, to={quantity: each}) for each in targets]
    return ElementTest(stages, sigma3, void_ratio=void_ratio, **options).curve_states(model)[0]


def measured(logarithmic):
    return -np.expm1(-np.asarray(logarithmic))


def p_and_q(found):
    return found.stress.mean(axis=-1), found.stress[..., 0] - found.stress[..., 2]
