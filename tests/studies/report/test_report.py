"""The HTML report and the plots."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import models
import studies

LOADS = ["--sigma3", "100", "--deviator", "150,250,900"]


def images(page):
    return [ElementTree.fromstring(base64.b64decode(data)) for data in re.findall(r'svg\+xml;base64,([^"]+)"', page)]


@pytest.mark.slow
def test_the_baekma_report_is_whole_and_self_contained(baekma, tmp_path):
    studies.write_report(baekma, tmp_path / "report.html", unit="kgf/cm2")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<h2 id="(\w+)"', page) == ["verdict", "curves", "results", "parameters", "warnings", "repeat"]
    assert page.index("baekma-single is the steadier") < page.index("<img")
    assert len(images(page)) == 4 * 3 + 2 * 2
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert "<dt>seed</dt><dd>0</dd>" in page
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))


@pytest.mark.slow
def test_names_stay_text_and_other_files_are_not_replaced(soiluq, soil_file, tmp_path):
    name = "_<script>모래</script> $x^$ &"
    soil, report = soil_file(("Test sand", name)), tmp_path / "report.html"
    assert soiluq("predict", soil, *LOADS, "--report", report).code == 0
    page = report.read_text(encoding="utf-8")
    assert "<script" not in page
    assert "_&lt;script&gt;모래" in page
    assert name in list(images(page)[0].itertext())

    assert soiluq("predict", soil, *LOADS, "--report", report).code == 0
    before = soil.read_bytes()
    assert "add --force" in soiluq("predict", soil, *LOADS, "--report", soil).err
    assert soil.read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "soil.toml"]


def test_plots_show_the_numbers(baekma, soil_file):
    prediction = baekma.predictions[0]
    (line,) = studies.plot_cov(prediction, sigma3=baekma.test.sigma3[0], ax=Figure().subplots()).lines
    assert np.asarray(line.get_xdata()) == pytest.approx(100 * prediction.result.mean["axial_strain"][:6])
    assert np.asarray(line.get_ydata()) == pytest.approx(prediction.result.cov["axial_strain"][:6])

    curve = studies.predict(
        studies.load_soil(soil_file()), models.DrainedTriaxial(100, strain=[0.01, 0.05]), "mc", samples=500
    )
    (band,) = studies.plot_bands(curve, unit="bar", ax=Figure().subplots()).collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(curve.result.quantiles[0.95]["deviator"][1] / 100)
    by_load = studies.plot_bands(prediction, "axial_strain", sigma3=baekma.test.sigma3[0], ax=Figure().subplots())
    assert np.asarray(by_load.lines[0].get_xdata()) == pytest.approx(baekma.test.at[0])


def test_what_is_no_study_has_no_report(tmp_path):
    with pytest.raises(studies.InputError, match="A Soil has no report"):
        studies.write_report(studies.load_soil("yoo-a"), tmp_path / "soil.html")
