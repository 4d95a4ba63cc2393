"""Fits of undrained, isotropic and oedometer tests: synthetic ones, from the driver and from closed forms."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import models
import studies
import uq
from models.classical.curves.compression import OedometerCurve
from studies.fitting import bands
from studies.fitting.outcome import Task
from studies.fitting.programme import programme_of
from tests import synthetic
from tests.synthetic import CLAYS

CAM = CLAYS["cam-clay"]


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """No test here looks at a band."""
    monkeypatch.setattr(bands, "DRIVEN_DRAWS", 32)


@cache
def clay_set(name):
    """Three undrained tests, of which one is in extension, and an isotropic test."""
    shear = [(100, 0.2), (200, -0.2), (400, 0.2)]
    tests = [synthetic.sheared(name, CLAYS[name], "undrained", [cell] * 3, end, 2.5e-3) for cell, end in shear]
    return [*tests, synthetic.compressed(name, CLAYS[name])]


def determined(name, tests, **fixed):
    model = models.get_model(name)
    measured = programme_of(model, tests)
    return Task(model, measured, fixed, {}, 0, print).determine(measured.curves, fixed)


def void_ratio_test(stresses, e0=1.4):
    """Straight lines of e on ln stress."""
    stresses = np.array(stresses, dtype=float)
    greatest = np.maximum.accumulate(stresses)
    fall = CAM["lambda"] * np.log(greatest / stresses[0]) - CAM["kappa"] * np.log(greatest / stresses)
    return studies.LabTest(
        "oedometer", "oedometer", pd.DataFrame({"vertical_stress": stresses, "void_ratio": e0 - fall})
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tolerance"), [("lade-clay", 0.02), ("cam-clay", 0.002)])
def test_the_classical_determination_returns_known_parameters(name, tolerance):
    steps = determined(name, clay_set(name), **({"e0": 1.4} if name == "cam-clay" else {}))
    assert steps.values == pytest.approx(CLAYS[name], rel=tolerance)
    assert not steps.assumed


def test_drained_tests_serve_the_determination_for_clay_too():
    truth = CLAYS["lade-clay"]
    tests = [synthetic.sheared("lade-clay", truth, "drained", [cell] * 3, 0.4, 2e-3) for cell in (100, 400)]
    assert determined("lade-clay", [*tests, clay_set("lade-clay")[-1]]).values == pytest.approx(truth, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAYS)
def test_least_squares_returns_known_parameters_from_every_kind_of_test(name):
    truth, stresses = CLAYS[name], [50, 100, 200, 400, 200, 100, 200, 400, 800]
    oedometer = synthetic.driven(name, truth, "oedometer", [2.5] * 3, "vertical_stress", stresses)
    strain = oedometer.readings["axial_strain"]
    # A laboratory counts strain on the height before any load.
    oedometer = replace(oedometer, readings=oedometer.readings.assign(axial_strain=0.1 + 0.9 * (strain - strain[0])))
    k0 = synthetic.driven(name, truth, "k0", [2.5] * 3, "vertical_stress", stresses[:6])
    anisotropic = synthetic.sheared(name, truth, "undrained", [240, 150, 150])
    fix = {"e0": 1.4} if name == "cam-clay" else {}
    result = studies.fit(name, [*clay_set(name)[1:], anisotropic, oedometer, k0], fix=fix)
    assert result.soil.parameters.means == pytest.approx(truth, rel=0.005)
    frame = result.validation.to_frame()
    assert set(frame["kind"]) == {"undrained", "isotropic", "oedometer", "k0"}
    assert frame["rmse_share"].max() < 0.005
    assert frame["unreached"].sum() == 0
    assert not any("overconsolidated" in warning for warning in result.warnings)


def test_validation_against_cam_clays_closed_form():
    # Undrained, p' = p0 (1 + (eta/M)^2)^(kappa/lambda - 1), and the shear strain is an integral over eta.
    slope, kappa, plastic, volume = 1.2, 0.02, 0.8, 2.4
    eta = slope * (1 - np.geomspace(1, 1e-4, 4000))
    mean = 100 * (1 + (eta / slope) ** 2) ** -plastic
    middle, log_step = (eta[1:] + eta[:-1]) / 2, np.diff(np.log(mean))
    elastic = kappa / volume * 2.6 / 3.6 * (np.diff(eta) + middle * log_step)
    strain = np.append(0, np.cumsum(elastic - kappa / volume * log_step * 2 * middle / (slope**2 - middle**2)))
    readings = {"axial_strain": strain, "deviator": eta * mean, "pore_pressure": 100 - mean + eta * mean / 3 + 5}
    soil = studies.Soil("known", models.CamClay, uq.JointDistribution(CAM | {"M": uq.Normal(1.2, 0.01)}))
    test = studies.LabTest("CU", "undrained", pd.DataFrame(readings), 100.0)
    frame = studies.validate(soil, [test]).to_frame("MPa").set_index("output")
    assert frame.at["deviator", "rmse_share"] < 0.002
    assert frame.loc["pore_pressure", ["bias", "rmse_share"]].tolist() == pytest.approx([-0.005, 0.05], rel=0.02)


def test_an_oedometer_test_alone_gives_the_slopes_and_the_void_ratio(tmp_path):
    test = void_ratio_test([50, 100, 200, 400, 800, 400, 200])
    result = studies.fit("cam-clay", [test], "classical")
    means = result.soil.parameters.means
    assert [means["e0"], means["lambda"], means["kappa"]] == pytest.approx([1.4, 0.1, 0.02])
    assert "M" in result.soil.fit.assumed
    result = studies.fit("cam-clay", [test])
    assert result.soil.parameters.means["lambda"] == pytest.approx(0.1, rel=0.01)
    assert any("no triaxial test" in warning for warning in result.warnings)
    studies.save_soil(result.soil, tmp_path / "clay.toml")
    assert studies.load_soil(tmp_path / "clay.toml").fit.misfit.keys() == {"oedometer"}


def test_readings_below_the_preconsolidation_pressure_are_skipped():
    stresses = np.array([0, 12.5, 25, 50, 100, 200, 400, 800, 200, 10])
    logs = np.log(np.maximum(stresses, 10))
    strain = 0.005 * logs + 0.04 * np.maximum(np.maximum.accumulate(logs) - np.log(100), 0)
    curve = OedometerCurve.from_readings("test", stresses, strain, None)
    assert (curve.vertical.tolist(), curve.skipped) == ([100, 200, 400, 800, 200], 5)


@pytest.mark.slow
def test_overconsolidation_is_named_and_can_be_fitted():
    tests = [synthetic.sheared("cam-clay", CAM | {"OCR": 4}, kind, [100] * 3) for kind in ("undrained", "drained")]
    plain = studies.fit("cam-clay", tests[:1], fix={"kappa": 0.02, "lambda": 0.1})
    assert any("overconsolidated" in warning for warning in plain.warnings)
    assert any("no test gives a void ratio" in note for note in plain.notes)
    freed = studies.fit("cam-clay", tests, fix={"e0": 1.4}, free=["OCR"])
    assert freed.soil.parameters.means == pytest.approx(CAM | {"OCR": 4}, rel=0.01)


def test_the_lade_nelson_modulus_and_a_tension_shift_in_the_classical_determination():
    truth = {key: value for key, value in synthetic.TRUTH["lade-single"].items() if key not in ("Kur", "n")}
    truth |= {"M": 600, "lambda": 0.28, "a": 0.2}
    tests = [synthetic.sheared("lade-single-nelson", truth, "drained", [cell] * 3) for cell in (100, 200, 400)]
    tests.append(synthetic.compressed("lade-single-nelson", truth))
    assert determined("lade-single-nelson", tests, a=0.2).values == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": ["M"]}, "not an optional parameter of cam-clay. Use OCR"),
        ({"free": ["OCR"], "fix": {"OCR": 2}}, "both --fix and --free"),
        ({"free": ["OCR"], "method": "classical"}, "Drop --free"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(studies.InputError, match=message):
        studies.fit("cam-clay", [void_ratio_test([50, 100, 200])], **options)


def test_a_test_that_cannot_be_used_is_named():
    with pytest.raises(studies.InputError, match="oedometer is left out: it has under 3 readings of rising stress"):
        studies.fit("cam-clay", [void_ratio_test([50, 100, 50])])
