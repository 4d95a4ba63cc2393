"""Fits of Wichtmann and Triantafyllidis's (2016) tests on Karlsruhe fine sand, and of the other measured sets."""

import os
from functools import cache
from pathlib import Path

import pytest

import studies
from benchmarks import measured

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif("SOILUQ_LAB_DATA" not in os.environ, reason="SOILUQ_LAB_DATA names no measured files"),
]


@cache
def groups():
    return measured.groups(Path(os.environ["SOILUQ_LAB_DATA"]))


@pytest.mark.parametrize(
    ("density", "eta1", "m"), [("loose", 21.7, 0.028), ("medium", 31.9, 0.081), ("dense", 44.9, 0.088)]
)
def test_classical_failure_constants(density, eta1, m):
    means = studies.fit("lade-double", groups()[f"Karlsruhe {density}"], "classical").soil.parameters.means
    assert (means["eta1"], means["m"]) == (pytest.approx(eta1, abs=0.05), pytest.approx(m, abs=0.0005))


@pytest.mark.parametrize("model", ["lade-single", "lade-double"])
@pytest.mark.parametrize("density", measured.KARLSRUHE)
def test_karlsruhe_curves(model, density):
    load, volume = measured.errors(studies.fit(model, groups()[f"Karlsruhe {density}"]).validation.to_frame())
    assert load.mean() < 3
    assert volume.mean() < 0.2


def test_a_test_left_out():
    unseen, refused = measured.left_out("lade-single", groups()["Karlsruhe dense"])
    load, volume = measured.errors(unseen)
    assert refused == 0
    assert load.mean() < 5
    assert volume.mean() < 0.4


def test_a_convex_envelope_in_the_borehole_is_refused():
    with pytest.raises(studies.InputError, match="flat or convex"):
        studies.fit("lade-single", groups()["BRO 12.1 m"])
