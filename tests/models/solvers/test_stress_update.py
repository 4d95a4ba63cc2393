"""The six-component stress update and its tangent."""

import jax
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from models import LadeDouble, LadeSingle, ModelError, Status, initial_state, stress_update, tangent_stiffness
from tests import oracle
from tests.driving import gap, run, soil, through
from tests.rate_oracle import ENGINEERING, VOIGT, double_surfaces, equation_33, matrix, single_surface

STRESS = np.array([260.0, 150, 110, 30, -20, 15])
ISOTROPIC = np.array([100.0, 100, 100, 0, 0, 0])
AS_IN_THE_PAPER = {"delta": 0.0, "beta": 0.0}
# Changes of stress, of which the elastic strain loads the cap (0), the cone (1), both or neither.
LOADING = {
    (): -STRESS * [1, 0.3, 0.1, 1, 1, 1],
    (0,): ISOTROPIC,
    (1,): -ISOTROPIC,
    (0, 1): STRESS * [1, 0.3, 0.1, 1, 1, 1],
}
begin = jax.jit(initial_state)


def strain_for(stress):
    return 1e-5 * (1.28 * stress * ENGINEERING - 0.28 * stress[:3].sum() * ISOTROPIC / 100)


@pytest.mark.parametrize("active", LOADING)
def test_the_tangent_is_equation_33(active):
    model = soil(LadeDouble, **AS_IN_THE_PAPER)
    state = begin(model, STRESS)
    expected = equation_33(oracle.DOUBLE | AS_IN_THE_PAPER, STRESS, float(state.work[1]), list(active))
    assert gap(tangent_stiffness(model, state, strain_for(LOADING[active])), expected) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("active", LOADING)
def test_the_tangent_is_the_derivative_of_the_update(active):
    model, increment = soil(LadeDouble), 1e-7 * strain_for(LOADING[active])
    state = begin(model, STRESS)
    derivative, end = consistent_tangent(model, state, increment)
    assert tuple(np.flatnonzero(end.work > state.work)) == active
    assert gap(derivative, tangent_stiffness(model, state, increment)) < 1e-6


@jax.jit
def consistent_tangent(model, state, increment):
    def stress(strain):
        end, _ = stress_update(model, state, strain, 1e-10)
        return end.stress, end

    return jax.jacfwd(stress, has_aux=True)(increment)


@pytest.mark.parametrize("start", [STRESS, ISOTROPIC])
def test_the_consistent_tangent_of_a_large_increment_matches_finite_differences(start):
    model, increment = soil(LadeDouble), np.array([5, -1, -2, 3, 1, -1]) * 1e-3
    state = begin(model, start)
    ends = [
        [stress_update(model, state, increment + h * axis, 1e-10)[0].stress for axis in np.eye(6)]
        for h in (1e-6, -1e-6)
    ]
    assert gap(consistent_tangent(model, state, increment)[0], np.subtract(*ends).T / 2e-6) < 1e-4


@pytest.mark.parametrize("kind", [LadeDouble, LadeSingle])
@pytest.mark.parametrize("start", [STRESS, ISOTROPIC])
def test_a_rotation_of_axes_changes_nothing(kind, start):
    model, increment = soil(kind), np.array([20, -5, -8, 9, 3, -4]) * 1e-3
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix()

    def turned(components):
        return (turn @ matrix(components) @ turn.T)[VOIGT]

    plain, status = stress_update(model, begin(model, start), increment, 1e-10)
    other, _ = stress_update(model, begin(model, turned(start)), turned(increment / ENGINEERING) * ENGINEERING, 1e-10)
    assert status == Status.OK
    assert gap(other.stress, turned(plain.stress)) < 1e-8
    assert gap(other.work, plain.work) < 1e-8


@pytest.mark.parametrize("kind", [LadeDouble, LadeSingle])
def test_simple_shear_is_undrained_plane_strain_on_other_axes(kind):
    model = soil(kind)
    end, _ = stress_update(model, begin(model, ISOTROPIC), [0, 0, 0, 0.2, 0, 0])
    states, _ = run(model, through("plane-strain-undrained", "axial_strain", [0.1]))
    assert gap(np.linalg.eigvalsh(matrix(end.stress)), np.sort(states.stress[0])) < 1e-4


def outside(kind, state):
    """By the oracle's laws, for each surface."""
    principal, work = np.linalg.eigvalsh(matrix(state.stress))[::-1], np.asarray(state.work)
    if kind is LadeDouble:
        return np.array([each[0] for each in double_surfaces(oracle.DOUBLE, principal, work)])
    return np.array([single_surface(oracle.SINGLE, principal, work)[0][0]])


@pytest.mark.parametrize("kind", [LadeDouble, LadeSingle])
def test_on_random_paths_work_never_falls_and_no_surface_is_crossed(kind):
    model, random, yielded, elastic = soil(kind), np.random.default_rng(0), 0, 0
    for _ in range(20):
        state, increment = begin(model, ISOTROPIC), np.zeros(6)
        for _ in range(12):
            fresh = 10 ** random.uniform(-4, -2) * (random.normal(size=6) + ISOTROPIC / 100)
            increment = -0.1 * increment if increment.any() and random.random() < 0.4 else fresh
            end, status = stress_update(model, state, increment)
            assert status != Status.NOT_CONVERGED
            assert (end.work >= state.work).all()
            if status != Status.OK or (kind is LadeSingle and end.memory[0] > 0):
                break
            assert outside(kind, end).max() < 1e-6
            flowed = bool((end.work > state.work).any())
            state, yielded, elastic = end, yielded + flowed, elastic + (not flowed)
    assert min(yielded, elastic) > 20


def test_an_increment_into_tension_returns_the_last_state_reached():
    model = soil(LadeDouble)
    end, status = stress_update(model, begin(model, ISOTROPIC), -ISOTROPIC / 1000)
    assert status == Status.BEYOND_FAILURE
    assert 0 < end.stress[0] < 0.1


def test_bad_input_is_refused():
    with pytest.raises(ModelError, match="Give six components"):
        initial_state(soil(LadeDouble), [100, 100, 100])
    with pytest.raises(ModelError, match="needs a model with values"):
        initial_state(LadeDouble, ISOTROPIC)
