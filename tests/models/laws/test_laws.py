"""The building blocks of the laws."""

import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

import models
import uq
from models.core.elementary import log1p, on_vectors, series_log
from models.laws.lade.lambert import lambert_root
from models.solvers.isotropic import isotropic_strain
from tests import oracle


@given(st.lists(st.floats(20, 2000), min_size=3, max_size=3))
def test_invariants_of_any_principal_stresses(principal):
    stress = models.Stress.principal(*jnp.array(principal))
    assert np.array([stress.I1, stress.I2, stress.I3]) == pytest.approx(oracle.invariants(principal))
    assert stress.minor == min(principal)


def test_single_surface_work_is_the_isotropic_law_on_the_hydrostatic_axis():
    model = models.LadeSingle.from_values(oracle.SINGLE)
    work = model.hardening_work(models.Stress.principal(*jnp.full(3, 200.0)))
    assert work == pytest.approx(0.00064 * models.PA * (600 / models.PA) ** 1.865, rel=1e-13)


def test_log_is_right_to_rounding():
    x = np.concatenate(
        [np.geomspace(1e-300, 1e300, 10_001), 1 + np.linspace(-1e-6, 1e-6, 101), np.linspace(0.5, 2, 999)]
    )
    assert np.asarray(jax.jit(series_log)(x)) == pytest.approx(np.log(x), rel=5e-16, abs=0)
    assert np.isnan(series_log(jnp.array([0.0, -1.0, np.inf, np.nan]))).all()
    assert jax.grad(jax.grad(series_log))(2.0) == -0.25


@pytest.mark.parametrize("above_one", [False, True])
def test_both_branches_of_lambert(above_one):
    y = np.geomspace(1e-4, 500, 2000)
    assert np.asarray(lambert_root(y, above_one)) == pytest.approx(
        -lambertw(-np.exp(-1 - y), -above_one).real, rel=1e-12, abs=0
    )
    r = (1 if above_one else -1) * np.sqrt(2e-12)
    assert lambert_root(jnp.array(1e-12), above_one) == pytest.approx(1 + r + r**2 / 3, abs=1e-9)


def test_vectors_of_draws_get_the_same_logarithms_and_roots():
    y = np.geomspace(1e-12, 500, 2000)
    with on_vectors():
        near_one, root = jax.jit(lambda at: (log1p(at), lambert_root(at, True)))(y)
    assert np.asarray(near_one) == pytest.approx(np.log1p(y), rel=1e-15, abs=0)
    assert np.asarray(root) == pytest.approx(np.asarray(jax.jit(lambda at: lambert_root(at, True))(y)), rel=1e-14)


@pytest.mark.parametrize(("name", "count"), [("lade-double", 14), ("lade-single", 11)])
def test_every_parameter_is_described(name, count):
    parameters = models.get_model(name).parameters()
    assert sum(about.default is None for about in parameters.values()) == count
    assert all(about.meaning and about.unit and about.group != "other" for about in parameters.values())
    assert parameters["nu"].admissible_range("nu") == "0 <= nu < 0.5"


def test_a_taken_name_is_refused():
    class Impostor(models.LadeSingle):
        pass

    with pytest.raises(models.ModelError, match="belongs to LadeSingle"):
        models.register(Impostor)


def test_uq_reads_the_same_status_codes():
    assert all(uq.Status[code.name] == code for code in models.Status)


def test_results_are_float64_when_jax_was_imported_first():
    script = (
        "import jax.numpy as jnp\n"
        f"values = {{name: jnp.asarray(value, jnp.float32) for name, value in {oracle.SINGLE}.items()}}\n"
        "import models\n"
        "print(models.DrainedTriaxial(100, deviator=50).response(models.LadeSingle)(values)['axial_strain'].dtype)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "float64\n"


def test_float32_mode_is_refused():
    with jax.enable_x64(False), pytest.raises(models.ModelError, match="jax_enable_x64"):
        models.LadeSingle.from_values(oracle.SINGLE)


@pytest.mark.parametrize(("model", "v"), [(models.LadeSingle, oracle.SINGLE), (models.LadeDouble, oracle.DOUBLE)])
def test_isotropic_compression_has_its_closed_form(model, v):
    pressure = np.array([20.0, 40, 100, 400, 800])
    ratio = pressure / models.PA
    factor, exponent = (3 ** v["p"], v["p"] * (2 if model is models.LadeDouble else 1))
    strain = 3 * (1 - 2 * v["nu"]) / v["Kur"] * ratio ** (1 - v["n"]) / (1 - v["n"])
    strain += v["C"] * factor * exponent / (exponent - 1) * ratio ** (exponent - 1)
    assert np.asarray(isotropic_strain(model.from_values(v), pressure)) == pytest.approx(strain - strain[0], rel=1e-10)
