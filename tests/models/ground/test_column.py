"""The column against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import xlogy

import studies
from tests.grounds import CLAY, clay, on_clay, on_solid, settlements


@pytest.mark.parametrize(("surcharge", "millimetres"), [(20, 535.983), (0, 866.162)])
def test_a_wide_fill_on_normally_consolidated_clay(surcharge, millimetres):
    ends = np.array([surcharge + 130, surcharge + 50, surcharge + 80, surcharge])
    exact = 0.2 / (2.5 * 8) * (xlogy(ends, ends) - ends) @ [1, -1, -1, 1]
    assert 1000 * exact == pytest.approx(millimetres, abs=1e-3)
    assert settlements(on_clay(surcharge=surcharge), 50) == pytest.approx([exact], rel=2e-4)


def test_elastic_ground_settles_by_its_constrained_modulus():
    constrained = 1e4 * 0.7 / (1.3 * 0.4)
    found = settlements(on_solid(studies.Load("wide"), 7), [80, 0, 20])
    assert found == pytest.approx(np.array([80, 0, 20]) * 7 / constrained, rel=1e-9)


@pytest.mark.parametrize(("water_table", "depth"), [(1.5, 0), (3, 0), (5, 2), (None, 3.5), (-2, 0)])
def test_layers_with_a_water_table_and_a_buried_load(water_table, depth):
    layers = [studies.Layer(clay(), 3, 19), studies.Layer(clay({"lambda": 0.3, "e0": 2.0}), 6, 15)]
    ground = studies.Ground(layers, studies.Load("wide", depth=depth), water_table=water_table, surcharge=5)

    def strain(z):
        water = 0 if water_table is None else 9.81 * max(z - max(water_table, 0), 0)
        return (0.08 if z < 3 else 0.1) * np.log1p(60 / (5 + 19 * min(z, 3) + 15 * max(z - 3, 0) - water))

    assert settlements(ground, 60) == pytest.approx([quad(strain, depth, 9, points=[1.5, 3, 5])[0]], rel=1e-5)


def test_the_k0_of_cam_clay_is_that_of_its_closed_form():
    plastic, M, nu = 1 - CLAY["kappa"] / CLAY["lambda"], CLAY["M"], CLAY["nu"]
    ratio = brentq(lambda x: x * (1 + nu) * (1 - plastic) / (3 - 6 * nu) + 3 * x * plastic / (M**2 - x**2) - 1, 0, 1.1)
    for of in (clay(), clay({"OCR": 2.0})):
        assert studies.settle(on_clay(of=of), 50).solution.k0 == pytest.approx((3 - ratio) / (3 + 2 * ratio), rel=1e-9)


def test_a_load_that_would_squeeze_the_soil_to_nothing_gives_the_curve_so_far():
    study = studies.settle(on_solid(studies.Load("wide"), 5, {"E": 100.0}), [50, 1000])
    assert list(study.to_frame()["status"]) == ["ok", "beyond_failure"]
    assert 50 <= study.carried < 135
    assert "100% strain" in study.warnings()[0]
