"""Fits of Wichtmann and Triantafyllidis's (2016) tests on Karlsruhe fine sand, and of the other measured sets."""

import os
from functools import cache
from pathlib import Path

import pytest

import studies
from benchmarks import measured
from benchmarks.lab_groups import KARLSRUHE, drained_groups

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif("SOILUQ_LAB_DATA" not in os.environ, reason="SOILUQ_LAB_DATA names no measured files"),
]


@cache
def groups():
    return drained_groups(Path(os.environ["SOILUQ_LAB_DATA"]))


@pytest.mark.parametrize(
    ("density", "eta1", "m"), [("loose", 21.7, 0.028), ("medium", 31.9, 0.081), ("dense", 44.9, 0.088)]
)
def test_classical_failure_constants(density, eta1, m):
    means = studies.fit("lade-double", groups()[f"Karlsruhe {density}"], "classical").soil.parameters.means
    assert (means["eta1"], means["m"]) == (pytest.approx(eta1, abs=0.05), pytest.approx(m, abs=0.0005))


@pytest.mark.parametrize("model", ["lade-single", "lade-double"])
@pytest.mark.parametrize("density", KARLSRUHE)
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


def test_an_envelope_that_scatter_could_make_convex_is_fitted_with_a_warning():
    tests = groups()["BRO 12.1 m"]
    with pytest.raises(studies.InputError, match="flat or convex"):
        studies.fit("lade-single", tests, "classical")
    assert any("flat or convex" in warning for warning in studies.fit("lade-single", tests).warnings)


def test_the_double_surface_is_sampled_where_its_posterior_meets_a_wall():
    found = studies.fit("lade-double", groups()["Fraser dense"], "bayes", draws=800).posterior
    assert found.is_exact
    assert found.convergence.divergences < 0.02 * found.convergence.draws
