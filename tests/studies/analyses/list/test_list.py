"""The command `list`."""

import json

import studies


def test_list(soiluq, tmp_path):
    table = soiluq("list").out
    assert all(word in table for word in ("lade-double", "baekma-single", "Poisson's ratio", "0 <= nu < 0.5"))
    assert (soiluq("list", "--format", "csv").frame.query("name == 'lade-double'")["parameter"].size) == 14
    assert [
        soil["name"] for soil in json.loads(soiluq("list", "--format", "json").out)["soils"]
    ] == studies.builtin_soils()
    (tmp_path / "copy.toml").write_text(soiluq("list", "baekma-double").out)
    assert studies.load_soil(tmp_path / "copy.toml").parameters.means["gamma"] == 0.369
