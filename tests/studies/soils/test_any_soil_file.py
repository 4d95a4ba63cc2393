"""Seeded properties of the soil-file and stage readers: any input gives a sound result or a clear refusal."""

import re

import numpy as np
import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import studies
from tests.oracle import SINGLE
from tests.places import ROOT

KUR = "{ mean = 348, sd = 16 }"
FITTED = '\n[fit]\nmethod = "classical"\nsigma3 = [100, 200]\nassumed = ["nu"]\nmisfit = { deviator = 0.02 }\n'
MANUALS = re.search(
    r"```toml\n(.*?)```", (ROOT / "docs/reference/soil-files.md").read_text(encoding="utf-8"), re.DOTALL
)[1]
SOILS = [
    (MANUALS + FITTED).encode(),
    *(path.read_bytes() for path in sorted(ROOT.glob("studies/soils/data/*.toml"))[:3]),
]
SCRAPS = st.binary(max_size=3) | st.sampled_from([b"\n", b'"', b",", b"-", b"0", b"9", b".", b"e99", b"[", b"]", b"#"])
TABLE_SCRAPS = st.sampled_from([b"%", b",n,", b",mean,", b",min,", b",unit,", b"+-1", b"beta", b"uniform", b"\nM,"])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), SCRAPS), min_size=1, max_size=2)
NUMBERS = st.sampled_from([0, 1, -1, 0.5, 1e-300, 1e149, -1e149]) | st.floats(-2, 50) | st.floats()
KINDS = ["normal", "lognormal", "truncated-normal", "uniform", "beta"]
ENTRIES = NUMBERS | st.fixed_dictionaries(
    {"distribution": st.sampled_from(KINDS), "mean": st.floats(0.01, 0.49) | NUMBERS},
    optional={
        "sd": st.floats(0, 0.3) | NUMBERS,
        "cov": NUMBERS,
        "lower": st.just(0) | NUMBERS,
        "upper": st.just(1) | NUMBERS,
    },
)


def damaged(content, edits):
    for share, length, scrap in edits:
        place = int(share * len(content))
        content = content[:place] + scrap + content[place + length :]
    return content


def outcome(read, tmp_path_factory, content, name="any.toml"):
    """None for a refusal, which must name the file and go on to say more."""
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(content)
    try:
        return read(path)
    except studies.InputError as error:
        message = str(error)
    assert str(path) in message
    assert len(message) > len(str(path)) + 20
    return None


def assert_sound(soil):
    joint = soil.parameters
    assert np.isfinite(joint.sample(8).to_numpy()).all()
    assert (joint.sd > 0).all()
    assert not joint.names or np.linalg.eigvalsh(joint.correlation).min() > -1e-8


@settings(max_examples=200)
@given(st.sampled_from(SOILS), EDITS)
def test_any_damaged_soil_file(tmp_path_factory, content, edits):
    if soil := outcome(studies.load_soil, tmp_path_factory, damaged(content, edits)):
        assert_sound(soil)


@settings(max_examples=150)
@given(st.dictionaries(st.sampled_from(["nu", "m", "psi2"]), ENTRIES, min_size=1, max_size=2), st.floats(-1.1, 1.1))
def test_any_distributions(tmp_path_factory, entries, tie):
    document = {"format": 1, "model": "lade-single", "parameters": SINGLE | {"Kur": {"mean": 348, "sd": 16}} | entries}
    document["correlation"] = {"names": ["Kur", next(iter(entries))], "matrix": [[1, tie], [tie, 1]]}
    if soil := outcome(studies.load_soil, tmp_path_factory, tomli_w.dumps(document).encode()):
        assert_sound(soil)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from(KINDS), st.floats(0.2, 0.3), st.floats(0.001, 0.08)), min_size=3, max_size=3),
    st.lists(st.floats(-0.8, 0.8), min_size=3, max_size=3),
    st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8),
)
def test_a_valid_soil_keeps_its_figures_when_loaded_and_saved(tmp_path_factory, marginals, ties, name):
    entries = {
        parameter: {"distribution": kind, "mean": mean, "sd": sd}
        | ({"lower": 0, "upper": 0.5} if kind in ("beta", "truncated-normal") else {})
        for parameter, (kind, mean, sd) in zip(("nu", "m", "h"), marginals, strict=True)
    }
    matrix = [[1, ties[0], ties[1]], [ties[0], 1, ties[2]], [ties[1], ties[2], 1]]
    document = {"format": 1, "name": name, "model": "lade-single", "parameters": SINGLE | entries}
    document["correlation"] = {"names": list(entries), "matrix": matrix}
    soil = outcome(studies.load_soil, tmp_path_factory, tomli_w.dumps(document).encode())
    studies.save_soil(soil, path := tmp_path_factory.mktemp("saved") / "soil.toml")
    again = studies.load_soil(path)
    assert again.name == name
    for parameter, entry in entries.items():
        marginal = again.parameters.marginals[parameter]
        assert (marginal.kind, marginal.mean, marginal.sd) == pytest.approx(
            (entry["distribution"], entry["mean"], entry["sd"])
        )
    np.testing.assert_allclose(again.parameters.correlation, soil.parameters.correlation, atol=1e-7)


@settings(max_examples=200)
@given(EDITS)
def test_any_damaged_file_of_stages(tmp_path_factory, edits):
    stages = outcome(
        studies.read_stages, tmp_path_factory, damaged((ROOT / "examples" / "stages.toml").read_bytes(), edits)
    )
    assert stages is None or all(stage.points >= 1 for stage in stages)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    old=st.sampled_from(
        ["1\n", '"Test sand"', '"lade-single"', KUR, "348", "16", "0.01,", '"lognormal"', "-0.06", '"Kur"']
    ),
    new=st.sampled_from(
        ["0", "-1", "1e308", "1e-308", "inf", "[]", "[[]]", "{}", '""', "true", "2020-01-01", "9" * 400]
    ),
)
def test_any_value_anywhere_loads_or_is_refused(soil_file, old, new):
    path = soil_file((old, new + old[-1] * (old[-1] in ",\n")))
    try:
        outcome = studies.load_soil(path).source
    except studies.InputError as error:
        outcome = str(error)
    assert outcome.startswith(str(path))


@settings(max_examples=150)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), SCRAPS | TABLE_SCRAPS), min_size=1, max_size=3))
def test_any_damaged_table(tmp_path_factory, edits):
    content = damaged((ROOT / "examples" / "synthetic" / "statistics.csv").read_bytes(), edits)
    if soil := outcome(studies.load_soil, tmp_path_factory, content, "any.csv"):
        assert_sound(soil)
