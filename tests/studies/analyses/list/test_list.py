"""The command `list`."""

import json

import models
import studies


def test_plain_list_has_a_line_for_each_model_and_soil_and_no_parameters(soiluq):
    overview = soiluq("list").out
    names = [line.split()[0] for line in overview.splitlines() if line.startswith("  ")]
    assert sorted(names) == sorted([*models.registered_models(), *studies.builtin_soils(), *["soiluq"] * 3])
    under = {name: part.splitlines()[0] for part in overview.split("\n\n") for name in names if f"  {name} " in part}
    assert "K0" in under["k0-jaky"]
    assert "drained triaxial test only" in under["fahey-carter"]
    assert "all densities" in under["norsand"]
    assert "soiluq list MODEL" in overview
    assert "Poisson's ratio" not in overview


def test_list(soiluq, tmp_path):
    table = soiluq("list", "lade-double").out
    assert all(word in table for word in ("lade-double", "Poisson's ratio", "0 <= nu < 0.5"))
    assert (soiluq("list", "--format", "csv").frame.query("name == 'lade-double'")["parameter"].size) == 14
    assert [
        soil["name"] for soil in json.loads(soiluq("list", "--format", "json").out)["soils"]
    ] == studies.builtin_soils()
    (tmp_path / "copy.toml").write_text(soiluq("list", "baekma-double").out)
    assert studies.load_soil(tmp_path / "copy.toml").parameters.means["gamma"] == 0.369
