import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import models
from models.laws.k0 import song_tables as song

MAYNE, SEED, SONG = map(models.get_model, ("k0-mayne-kulhawy", "k0-seed-duncan", "k0-song"))
CYCLE = [100, 300, 200, 50, 30, 60, 150, 250, 300, 400]


def horizontal(model, values, vertical):
    return np.array(models.StressHistory(vertical).response(model)(values)["horizontal_stress"])


def slopes(model, values, number):
    vertical = np.array(song.PROGRAMMES[number])
    return (np.diff(horizontal(model, values, vertical)) / np.diff(vertical))[1::2]


def test_one_cycle_is_eq_1_to_5_and_7():
    sine = math.sin(math.radians(30))
    found = models.StressHistory(CYCLE[:7]).response(MAYNE.variant(["phi"]))({"phi": 30})
    ocr = 300 / np.array(CYCLE[:7])
    reloaded = 0.5 * ocr / 10 ** (1 - sine) + 0.375 * (1 - ocr / 10)
    assert found["k0"] == pytest.approx(np.array([0.5, 0.5, *0.5 * ocr[2:5] ** sine, *reloaded[5:]]))
    assert found["poisson"][0] == pytest.approx(1 / 3)
    assert horizontal(models.get_model("k0-jaky"), {"phi": 30}, CYCLE) == pytest.approx(0.5 * np.array(CYCLE))


def test_one_seed_duncan_cycle_with_matching_beta_is_mayne_kulhawy():
    locked = 0.5 * 30 * 10**0.5
    meets = 0.5 * (locked - 0.36 * 30) / (0.5 - 0.36)
    beta, shared = (meets - locked) / (150 - locked), {"K0": 0.5, "alpha": 0.5}
    assert 0 < beta < 1
    expected = horizontal(MAYNE, shared | {"m_r": 0.36}, CYCLE)
    assert horizontal(SEED, shared | {"beta": beta}, CYCLE) == pytest.approx(expected)


def test_programme_8_gives_the_calculated_slopes_of_table_11():
    printed = [song.TABLE_11[8, cycle][1][0] for cycle in range(1, 6)]
    assert slopes(SEED, {"K0": 0.45, "alpha": 0.547, "beta": 1.0}, 8) == pytest.approx(printed, abs=0.02)


def test_non_virgin_unloading_heads_for_the_least_point_and_a_new_maximum_erases_it():
    values = {"K0": 0.5, "alpha": 0.6, "beta": 0.2}
    found = horizontal(SEED, values, [300, 30, 250, 100, 30, 600, 60])
    exponent = math.log(10**0.6) / math.log(250 / 30)
    virgin = 50 * 3**0.6
    assert found[2:] == pytest.approx([125, min(50 * 2.5**exponent, virgin), found[1], 300, 2 * found[1]])


@pytest.mark.parametrize(("model", "extra"), [(MAYNE, {"m_r": 0.3}), (SEED, {"beta": 0.6})])
def test_the_passive_limit(model, extra):
    values = {"K0": 0.5, "alpha": 0.6, **extra}
    assert horizontal(model, values, [300, 3])[1] == pytest.approx(1.5 * 100**0.6)
    assert horizontal(model, values | {"Kp": 3.0}, [300, 3])[1] == pytest.approx(9)


@jax.jit
def along(model, vertical):
    return model.horizontal_stress(vertical, jnp.ones_like(vertical))


@given(
    st.lists(st.floats(0, 5), min_size=12, max_size=12),
    st.floats(0.3, 0.7),
    st.floats(0, 1),
    st.floats(0.01, 1),
    st.sampled_from([0.0, 2.5]),
)
def test_horizontal_stress_is_continuous_on_any_history(log_turns, k0, alpha, share, passive):
    steps = 2000
    vertical = np.exp(np.interp(np.arange(11 * steps + 1) / steps, range(12), log_turns))
    shared = {"K0": k0, "alpha": alpha, "Kp": passive}
    for model in (MAYNE.from_values(shared | {"m_r": share * k0}), SEED.from_values(shared | {"beta": share})):
        found = np.array(along(model, vertical))
        # No branch is steeper than the first-loading line, or than the ray to the origin.
        steepest = np.maximum(found / vertical, k0)
        allowed = np.maximum(steepest[1:], steepest[:-1]) * np.abs(np.diff(vertical))
        assert (np.abs(np.diff(found)) <= allowed * (1 + 1e-6) + 1e-9).all()
        assert (found >= k0 * vertical * (1 - 1e-9)).all()
        assert along(model, vertical[::steps]) == pytest.approx(found[::steps], rel=1e-7)


def test_derivatives_match_finite_differences():
    values, vertical = {"K0": 0.45, "alpha": 0.55, "beta": 0.7}, song.PROGRAMMES[9]
    response = models.StressHistory(vertical).response(SEED)
    for name, slope in jax.jacfwd(lambda given: response(given)["horizontal_stress"])(values).items():
        up, down = (horizontal(SEED, values | {name: values[name] + step}, vertical) for step in (1e-6, -1e-6))
        assert slope == pytest.approx((up - down) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("column", [0, 1])
def test_songs_dependence_on_density_and_cycles_returns_table_8(column):
    found = slopes(SONG, {"Dr": song.DENSITIES[column]}, 3)
    for cycle, printed in song.TABLE_8.items():
        assert found[cycle - 1] == pytest.approx(printed[column], abs=0.01)


def test_the_programmes_have_their_cycles():
    assert {number: len(turns) // 2 for number, turns in song.PROGRAMMES.items()} == {
        3: 20, 4: 3, 5: 3, 6: 60, 7: 6, 8: 5, 9: 50,
    }  # fmt: skip
