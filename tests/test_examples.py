"""The scripts in examples/, and the soil file in the manual, work as written."""

import re
import runpy

import pytest

import models
import studies
from tests.places import ROOT


def test_predict_strains():
    found = runpy.run_path(str(ROOT / "examples" / "predict_strains.py"))
    assert found["linear"].cov["axial_strain"] == pytest.approx(found["sampled"].cov["axial_strain"], rel=0.2)


def test_rank_parameters():
    found = runpy.run_path(str(ROOT / "examples" / "rank_parameters.py"))
    assert found["sampled"].share["axial_strain"] == pytest.approx(found["linear"].share["axial_strain"], abs=0.06)


def test_own_model(monkeypatch):
    monkeypatch.setattr("models.registry._MODELS", models.registered_models())
    result = runpy.run_path(str(ROOT / "examples" / "own_model.py"))["prediction"].result
    assert result.mean["axial_strain_elastic"] == pytest.approx(300 / 60_000)
    assert result.sd["axial_strain"] == pytest.approx(0.3 * 300 / 60_000)


def test_the_soil_file_in_the_manual_loads(tmp_path):
    page = (ROOT / "docs/reference/soil-files.md").read_text(encoding="utf-8")
    (tmp_path / "sand.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert studies.load_soil(tmp_path / "sand.toml", strict=True).parameters.marginals["nu"].kind == "beta"
