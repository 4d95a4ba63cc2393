import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import models
import studies
from studies.analyses.reproduce.papers import PAPERS, papers_asked
from tests.places import DATA

reproduced = cache(studies.reproduce)


def rows(paper, item, quantity=""):
    frame = reproduced(paper).to_frame()
    return frame[(frame["item"] == item) & frame["quantity"].str.contains(quantity)]


@pytest.mark.parametrize("paper", PAPERS)
def test_every_row_has_our_figure_and_a_reason_where_it_parts(paper):
    frame = reproduced(paper).to_frame()
    assert np.isfinite(frame["ours"]).all()
    assert not frame.duplicated(["item", "quantity"]).any()
    apart = ~(frame["difference"].abs() <= 0.1 * frame["printed"].abs() + 0.003)
    assert apart.any()
    assert frame["reason"][apart].str.endswith(".").all()
    assert not re.search(r"\bnan\b", repr(reproduced(paper)))


def test_jeongs_table_6_is_set_against_the_independent_integration():
    reference = pd.read_csv(DATA / "baekma_fosm.csv")
    for (model, output), expected in reference.groupby(["model", "output"]):
        item = f"Table 6, {model.removeprefix('lade-')} surface, {output.replace('_', ' ')}"
        for name, column in (("^mean", "mean"), ("^sd", "sd_nearest")):
            assert list(rows("jeong", item, name)["ours"]) == pytest.approx(list(100 * expected[column]), rel=2e-3)
    misprints = reproduced("jeong").to_frame().query("reason.str.startswith('A misprint')")
    assert sorted(misprints["printed"]) == [0.071, 0.982, 1.468, 1.520, 3.107]


def test_fixed_work_explains_jeongs_verdict():
    effects, scores = reproduced("jeong").chapters["jeong"].workings.values()
    effects = effects.set_index("parameter")
    assert list(effects.loc["eta1"]) == pytest.approx([0.16, -0.82], abs=0.005)
    # These do not change the work, so holding it makes no difference.
    unaffected = effects.loc[["Kur", "n", "C", "R", "S", "t"]]
    assert list(unaffected["fixed work"]) == pytest.approx(list(unaffected["exact"]), rel=1e-3)
    imitated = rows("jeong", "Table 6, double surface, axial strain, by the paper's own derivatives and matrix")
    assert list(imitated["ours"][:3]) == pytest.approx([0.087, 0.203, 0.321], abs=5e-4)
    exact = scores.query("derivatives == 'exact'")
    assert list(exact["double steadier at"][1:]) == [0, 3, 5]
    assert list(exact["negative variances"]) == [3, 0, 0, 0]
    assert list(rows("jeong", "Table 4")["ours"][:3]) == pytest.approx([-0.70, 1.064, 0.63], abs=0.005)


def test_yoos_percentages():
    found = rows("yoo", "Conclusions")
    assert list(found["ours"]) == pytest.approx([67.7, 6.2, 95.0, 2.1, 4.1, -2.9, -16.5, -3.3], abs=0.05)
    assert list(found["printed"][found["reason"] != ""]) == [-8.1]


def test_yoos_soils_are_the_regressions_and_carry_his_strengths():
    (sites,) = reproduced("yoo").chapters["yoo"].workings.values()
    for site, values in sites.set_index("site").iterrows():
        means = studies.load_soil(f"yoo-{site.lower()}").parameters.means
        assert means == pytest.approx({**values, "dphi": 0}, rel=2e-3)
    soil = studies.load_soil("yoo-b")
    strengths = models.DrainedTriaxial([150, 300, 600], deviator=[0]).strength(soil.model, soil.parameters.means)
    assert list(strengths) == pytest.approx([403, 662, 1159], rel=0.01)


def test_a_soil_with_no_bulk_modulus_gives_no_volume_change(soiluq):
    run = soiluq("predict", "yoo-a", "--sigma3", 150, "--deviator", 100, "--format", "csv")
    hyperbola = 100 / (292.3 * 101.325 * (150 / 101.325) ** 0.251 * (1 - 0.878 * 100 / 329.5))
    assert run.frame.query("output == 'axial_strain'")["mean"].item() == pytest.approx(hyperbola, rel=1e-3)
    assert list(run.frame["output"]) == ["axial_strain"]
    assert soiluq("predict", "yoo-a", "--sigma3", 150, "--strain", "1%", "--path", "undrained").code == 2


def test_mooan():
    assert list(rows("mooan", "Table 1")["ours"]) == pytest.approx([33, 1.773], abs=1e-3)
    assert "m, eta1, S" in rows("mooan", "Conclusion")["reason"].item()
    # At this angle, (I1^3/I3 - 27)(I1/pa)^m must be the cylindrical set's eta1.
    sine = np.sin(np.radians(rows("mooan", "Table 3, cylindrical", "friction")["ours"].item()))
    ratio = (1 + sine) / (1 - sine)
    assert ((ratio + 2) ** 3 / ratio - 27) * ((ratio + 2) * 98.0665 / 101.325) ** 0.01 == pytest.approx(19)


def test_silty_sand():
    assert list(rows("silty-sand", "Table 1", "silt 0%")["ours"]) == pytest.approx([0.878, 0.631, 1.465], abs=5e-4)
    falls = rows("silty-sand", "Table 1", "fall")
    assert list(falls["ours"].round()) == list(falls["printed"])[::-1]
    assert "from 10% silt at Dr 30% and in no mixture at Dr 70%" in repr(reproduced("silty-sand"))
    skeleton = rows("silty-sand", "Eq. 11, from Table 1", "Dr 30%, silt 20%")["ours"].item()
    assert skeleton == pytest.approx((1 + 0.749 - 0.3 * 0.354) / 0.8 - 1)


def test_songs_reloading_slopes_reproduce_and_his_exponents_do_not():
    slopes = rows("song", "Table 11, calculated", "programme 8.*Dr 50%")
    assert list(slopes["ours"]) == pytest.approx([0.366, 0.305, 0.295, 0.295, 0.302], abs=1e-3)
    assert slopes["difference"].abs().max() < 0.02
    assert "does not reproduce" in rows("song", "Table 10, calculated", "programme 8, cycle 5, Dr 50%")["reason"].item()


def test_names_of_papers(soiluq):
    assert [papers_asked(name) for name in ("Baekma", "silty_sand", "K0")] == [("jeong",), ("silty-sand",), ("song",)]
    assert papers_asked(None) == PAPERS
    run = soiluq("reproduce", "lee")
    assert run.code == 2
    assert "mooan and silty-sand" in run.err


def test_the_command_in_each_form(soiluq, tmp_path):
    frame = soiluq("reproduce", "yoo", "--format", "csv").frame
    assert list(frame) == ["paper", "item", "quantity", "printed", "ours", "difference", "unit", "reason"]
    assert list(frame["difference"]) == pytest.approx(list(frame["ours"] - frame["printed"]))
    document = json.loads(soiluq("reproduce", "silty", "--format", "json").out)
    assert document["rows"][-1]["printed"] is None
    table = soiluq("reproduce", "silty", "--report", tmp_path / "page.html").out
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count("<img") == 3
    assert all("in the wrong order" in text for text in (table, page))
