"""Against other programs: GA-cal, Masin's UMAT, Jefferies's workbook NorTxl2 and OpenSees."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from models import Constraint, ElementTest, HypoplasticClay, HypoplasticSand, NorSand, Sanisand, Stage
from tests.state_soils import NORTXL_DRAINED, NORTXL_UNDRAINED, TOYOURA, measured, soil, states

CURVES = Path(os.environ.get("SOILUQ_LAB_DATA", "missing")).parent / "reference" / "models"
WATER = 1e6  # kPa, as in NorTxl2
needs_curves = pytest.mark.skipif(
    not CURVES.is_dir(), reason="the other programs' curves are not beside SOILUQ_LAB_DATA"
)


class AsOpenSees(Sanisand):
    """It adds 1 kPa to p' everywhere but in G, which it takes from the void ratio at the start."""

    tension_shift = 1.0

    def shear_modulus(self, element):
        unshifted = element.stress - element.stress.identity
        return super().shear_modulus(element._replace(void_ratio=self.void_ratio, stress=unshifted))


class AsNorTxl(NorSand):
    def softening_modulus(self, mean_stress):
        return 1 / (1 / super().softening_modulus(mean_stress) + 1 / WATER)


@pytest.mark.parametrize(
    ("model", "path", "start", "strain", "end", "tolerance"),
    [
        (soil(HypoplasticSand), "drained", (100, 100, 0.69), measured(0.25), (378.8168, 100, 0.7618011), 1e-4),
        (soil(HypoplasticSand), "oedometer", (25, 12.5, 0.9), measured(0.0645), (1448.008, 701.2044, 0.7813186), 1e-4),
        (soil(HypoplasticClay), "drained", (50, 50, 0.860436), measured(0.25), (112.778, 50, 1.044464), 1e-5),
        (
            soil(HypoplasticClay),
            "undrained",
            (200, 200, 0.9870673),
            measured(-0.15),
            (55.85348, 122.2281, 0.9870673),
            1e-5,
        ),
        (
            soil(HypoplasticClay, alpha_G=2),
            "undrained",
            (100, 100, 0.860436),
            measured(0.15),
            (289.7721, 127.5133, 0.860436),
            1e-5,
        ),
        (
            NorSand.from_values(NORTXL_DRAINED),
            "drained",
            (500, 500, 0.8533038),
            measured(0.2447136),
            (1739.873, 500, 0.747314),
            1e-3,
        ),
        (soil(Sanisand), "undrained", (100, 100, 0.833), 0.25, (1983.349, 629.506, 0.833), 3e-3),
        (soil(Sanisand), "drained", (500, 500, 0.96), 0.25, (1549.563, 500, 0.858557), 3e-3),
    ],
)
def test_the_end_of_a_test(model, path, start, strain, end, tolerance):
    found, stop = states(model, path, [float(strain)], start[1], start[2], k0=start[1] / start[0])
    assert not stop.any()
    assert (*found.stress[0, ::2], *found.memory.void_ratio) == pytest.approx(end, rel=tolerance)


def test_sanisand_after_two_reversals():
    found, _ = states(soil(Sanisand), "undrained", [0.03, 0.02, 0.04], 1000, 0.833)
    assert found.stress[-1, ::2] == pytest.approx([572.3519, 192.0879], rel=5e-3)


def gaps(file, model_for, stage_for=None):
    """For each case, the largest gap of a stress over the peak deviator, and that of the void ratio."""
    found = {}
    for case, rows in pd.read_csv(CURVES / file).groupby("case"):
        model, first, rest = model_for(case), rows.iloc[0], rows.iloc[1:]
        strains = rest["eps_a"] if model.strain_measure == "small" else measured(rest["eps_a"])
        path = "plane-strain-undrained" if "plane" in case else case.partition("_")[0]
        stages = stage_for(strains) if stage_for else [Stage(path, to={"axial_strain": each}) for each in strains]
        test = ElementTest(stages, first["sigma_r"], k0=first["sigma_r"] / first["sigma_a"], void_ratio=first["e"])
        ours, stops = test.curve_states(model)[0]
        assert not stops.any()
        axial, lateral = (ours.stress[:, ::2] - rest[["sigma_a", "sigma_r"]].to_numpy()).T
        stress = np.abs([axial - lateral, lateral]).max() / (rows["sigma_a"] - rows["sigma_r"]).abs().max()
        found[case] = stress, np.abs(ours.memory.void_ratio - rest["e"]).max()
    return pd.DataFrame(found, ["stress", "void_ratio"]).T


@needs_curves
@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "model_for", "cases", "tolerance"),
    [
        ("sand_hypoplasticity_gacal.csv", lambda _: soil(HypoplasticSand), 4, 5e-5),
        ("clay_hypoplasticity_umat.csv", lambda case: soil(HypoplasticClay, alpha_G=1 + ("alphaG2" in case)), 8, 1e-5),
        ("sanisand_opensees.csv", lambda _: AsOpenSees.from_values(TOYOURA), 7, 5e-4),
        ("sanisand_opensees.csv", lambda _: soil(Sanisand), 7, 1e-2),
    ],
)
def test_every_curve(file, model_for, cases, tolerance):
    found = gaps(file, model_for)
    print(found)
    assert len(found) == cases
    assert found.to_numpy().max() < tolerance


@needs_curves
@pytest.mark.slow
def test_both_curves_of_norsand():
    def with_compressible_water(strains):
        held = [Constraint(stress=(0, 1, -1)), Constraint(stress=(1 / 3,) * 3, strain=(WATER,) * 3)]
        steps = np.diff(strains, prepend=0)
        return [Stage([*held, Constraint(strain=(1, 0, 0), change=step)], undrained=True) for step in steps]

    drained = gaps("norsand_nortxl.csv", lambda _: NorSand.from_values(NORTXL_DRAINED))
    undrained = gaps("norsand_nortxl.csv", lambda _: AsNorTxl.from_values(NORTXL_UNDRAINED), with_compressible_water)
    print(drained, undrained)
    assert drained.loc["drained_loose"].max() < 2e-3
    assert undrained.loc["undrained_loose"].max() < 5e-3
