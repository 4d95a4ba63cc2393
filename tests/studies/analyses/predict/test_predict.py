"""The command `predict`."""

import numpy as np
import pytest

import models
import studies
from tests.compilations import compilations

LOADS = ["--sigma3", "100,200", "--deviator", "150,250"]
COLUMNS = {"soil", "method", "sigma3", "at", "output", "mean", "sd", "cov", "status"}


def test_a_fitted_soil_with_other_fixed_parameters_compiles_nothing(soil_file):
    as_fitted = ("format = 1", "format = 1\nstay_in_range = true"), (', distribution = "lognormal"', "")
    test = models.DrainedTriaxial(100, deviator=150)
    studies.predict(studies.load_soil(soil_file(*as_fitted)), test)
    with compilations() as names:
        other = studies.load_soil(soil_file(*as_fitted, ("nu = 0.28", "nu = { mean = 0.3, sd = 0.2 }")))
        studies.predict(other, test)
    assert names == []
    assert other.parameters.sample(500)["nu"].between(0, 0.5).all()


@pytest.mark.parametrize("method", ["fosm", "sosm", "mc"])
def test_predict_csv(soiluq, soil_file, method):
    frame = soiluq("predict", soil_file(), *LOADS, "--method", method, "--samples", "1e4", "--format", "csv").frame
    assert set(frame) >= COLUMNS | ({"q05", "q50", "q95", "failed", "inadmissible"} if method == "mc" else set())
    assert frame[["sigma3", "at"]].to_numpy().tolist() == [[100, 150], [100, 250], [200, 150], [200, 250]] * 2
    assert set(frame["status"]) == {"ok"}
    assert frame["cov"].to_numpy() == pytest.approx(frame["sd"] / frame["mean"])


@pytest.mark.parametrize(
    ("unit", "kpa"), [("kgf/cm2", 98.0665), ("MPa", 1e3), ("psi", 6.894757293168), ("psf", 0.04788025898)]
)
def test_every_unit_gives_the_same_strains(soiluq, unit, kpa):
    base = soiluq("predict", "baekma-single", *LOADS, "--format", "csv").frame
    loads = ["--sigma3", f"{100 / kpa},{200 / kpa}", "--deviator", f"{150 / kpa},{250 / kpa}"]
    other = soiluq("predict", "baekma-single", *loads, "--unit", unit, "--format", "csv").frame
    assert other[["mean", "sd"]].to_numpy() == pytest.approx(base[["mean", "sd"]].to_numpy(), rel=1e-9)
    assert other["at"].to_numpy() * kpa == pytest.approx(base["at"].to_numpy())


def test_strain_control_prints_the_deviator_in_the_unit(soiluq, soil_file):
    common = ["predict", soil_file(), "--method", "mc", "--samples", 500, "--format", "csv"]
    base = soiluq(*common, "--sigma3", 100, "--strain", "0.007,0.3").frame
    bars = soiluq(*common, "--sigma3", 1, "--strain", "0.7%, 30%", "--unit", "bar").frame
    assert list(bars["at"]) == [0.007, 0.3] * 2
    columns = ["mean", "sd", "q05", "q95", "mean_error", "q50_error"]
    scale = np.where(base["output"] == "deviator", 100, 1)[:, None]
    assert bars[columns].to_numpy() * scale == pytest.approx(base[columns].to_numpy())


def test_parts_add_up(soiluq):
    frame = soiluq("predict", "baekma-double", *LOADS, "--parts", "--format", "csv").frame
    means = frame.pivot(index=["sigma3", "at"], columns="output", values="mean")
    for strain in ("axial_strain", "volumetric_strain"):
        parts = means[[f"{strain}_{part}" for part in ("elastic", "collapse", "expansive")]]
        assert parts.sum(axis=1).to_numpy() == pytest.approx(means[strain].to_numpy())


@pytest.mark.parametrize("form", ["table", "csv", "json"])
@pytest.mark.parametrize("method", ["fosm", "mc"])
def test_one_point_beyond_failure_leaves_the_others(soiluq, soil_file, form, method):
    run = soiluq("predict", soil_file(), "--sigma3", 100, "--deviator", "150,900", "--format", form, "--method", method)
    assert run.code == 0
    assert "deviator 900 kPa is beyond failure: with mean parameters the peak is 294.2 kPa. Give a lower" in run.err
    assert "beyond" in run.out
    assert "nan" not in run.out.lower()
