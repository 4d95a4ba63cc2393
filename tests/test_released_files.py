"""Files that a released version wrote still open whole, and give the numbers that it printed."""

import json
import shlex
import tomllib

import pandas as pd
import pytest

import models
import studies
from tests.places import DATA

RELEASED = DATA / "released"
COMMANDS = dict(line.split(": ") for line in (RELEASED / "commands.txt").read_text(encoding="utf-8").splitlines())
QUICK_TABLES = [name for name in COMMANDS if name.endswith(".csv") and name != "stages.csv"]
# The driver chooses its own steps, so on another processor it repeats a result only to about its tolerance.
TOLERANCES = {"stages.csv": 1e-5}


@pytest.fixture(autouse=True)
def _beside_the_files(monkeypatch):
    monkeypatch.chdir(RELEASED)


@pytest.mark.parametrize("name", [*QUICK_TABLES, pytest.param("stages.csv", marks=pytest.mark.slow)])
def test_every_released_column_keeps_its_values(soiluq, name):
    then, now = pd.read_csv(RELEASED / "printed" / name), soiluq(*shlex.split(COMMANDS[name])).frame
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=TOLERANCES.get(name, 1e-8), atol=1e-12)


def assert_holds(now, then):
    """Later releases may add keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_holds(new, old)
    else:
        assert now == (pytest.approx(then, rel=1e-8) if isinstance(then, float) else then)


def test_a_json_result_keeps_every_released_key(soiluq):
    then = json.loads((RELEASED / "printed" / "soil-fosm.json").read_text(encoding="utf-8"))
    now = json.loads(soiluq(*shlex.split(COMMANDS["soil-fosm.json"])).out)
    assert now["versions"].keys() >= then.pop("versions").keys()
    assert_holds(now, then)


@pytest.mark.parametrize("name", ["soil-format-1.toml", "posterior-format-1.toml"])
def test_a_soil_file_loses_nothing_when_it_is_opened_and_saved(name, tmp_path):
    studies.save_soil(studies.load_soil(name), tmp_path / name)
    then, now = (tomllib.loads((folder / name).read_text(encoding="utf-8")) for folder in (RELEASED, tmp_path))
    assert now.pop("format") >= then.pop("format")
    assert_holds(now, then)


def test_a_soil_and_a_posterior_of_format_2_keep_their_values_in_both_scopes(tmp_path):
    soil, test = studies.load_soil(DATA / "soil-format-2.toml"), models.DrainedTriaxial(150, strain=[0.01, 0.05])
    draws = studies.read_draws(DATA / "posterior-format-2.nc", soil)
    found = [studies.predict(soil, test, scope=scope) for scope in ("mean", "specimen")] + [
        studies.predict(soil, test, draws=draws)
    ]
    then, now = pd.read_csv(DATA / "format-2.csv"), pd.concat([each.to_frame() for each in found], ignore_index=True)
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-8)
    studies.save_soil(soil, tmp_path / "again.toml")
    assert tomllib.loads((tmp_path / "again.toml").read_text(encoding="utf-8")) == tomllib.loads(soil.text)
