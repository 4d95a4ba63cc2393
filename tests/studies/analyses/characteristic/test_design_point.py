import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import models
import studies
import uq
from tests.studies.analyses.characteristic import soils
from tests.studies.analyses.characteristic.soils import HYPERBOLA, PA, Z05, hyperbolic


def test_a_lognormal_modulus_and_a_normal_exponent_give_the_closed_form():
    """ln E50 is then linear in the two normal scores."""
    soil = hyperbolic(K=uq.LogNormal(400, cov=0.3), n=uq.Normal(0.5, 0.1), phi0=uq.Normal(30, 2))
    point = studies.design_point(soil, "stiffness", sigma3=400)
    (centre, spread), lever = soils.of_logarithm(400, 0.3), np.log(400 / PA)
    slopes = np.array([spread, 0.1 * lever])
    median = 0.6 * np.exp(centre) * PA * (400 / PA) ** 0.5
    value = point.settings["value"]
    assert value == pytest.approx(median * np.exp(-Z05 * np.hypot(*slopes)), abs=3 * point.settings["error"])
    scores = slopes * np.log(value / median) / (slopes @ slopes)
    exact = HYPERBOLA | {"K": np.exp(centre + spread * scores[0]), "n": 0.5 + 0.1 * scores[1]}
    assert point.values == pytest.approx(exact, rel=1e-5)
    assert point.settings["distance"] == pytest.approx(Z05, abs=0.02)
    assert point.name == "stiffness 5%"
    assert "E50 at a cell pressure of 400 kPa" in point.summary


def test_a_correlated_parameter_follows_the_one_that_governs():
    soil = hyperbolic({("c", "K"): 0.6}, c=uq.Normal(20, 4), K=uq.Normal(400, 50))
    values = studies.design_point(soil, "strength", sigma3=100).values
    assert values["c"] == pytest.approx(20 - 4 * Z05, abs=0.08)
    assert values["K"] == pytest.approx(400 + 0.6 * 50 * (values["c"] - 20) / 4, rel=1e-5)


def test_it_is_the_nearest_point_of_a_curved_surface_and_not_each_parameters_own_fractile():
    soil = hyperbolic(c=uq.Normal(20, 4), phi0=uq.Normal(30, 2))
    point = studies.design_point(soil, "strength", sigma3=100)

    def distance(angle):
        of_friction, with_one = (soils.strength(HYPERBOLA | {"c": c, "phi0": angle}, 100) for c in (0, 1))
        return np.hypot(((point.settings["value"] - of_friction) / (with_one - of_friction) - 20) / 4, (angle - 30) / 2)

    nearest = minimize_scalar(distance, bounds=(20, 40), options={"xatol": 1e-9})
    assert (point.values["phi0"], point.settings["distance"]) == pytest.approx((nearest.x, nearest.fun), rel=1e-4)
    each_alone = soils.strength(HYPERBOLA | {"c": 20 - 4 * Z05, "phi0": 30 - 2 * Z05}, 100)
    assert each_alone < 0.96 * point.settings["value"]


def test_it_follows_the_edge_of_the_admissible_sets():
    """Left to itself, the cohesion would go below zero."""
    soil = hyperbolic(c=uq.Normal(4, 12), phi0=uq.Normal(30, 2))
    point = studies.design_point(soil, "strength", sigma3=50)
    assert 0 < point.values["c"] < 0.05
    assert soils.strength(point.values, 50) == pytest.approx(point.settings["value"], rel=1e-5)
    assert any("c is not below 0" in each for each in point.warnings)
    assert any("have inadmissible parameters" in each for each in point.warnings)


@settings(max_examples=8)
@given(
    st.floats(0.05, 0.5),
    st.floats(0.5, 4),
    st.floats(-0.8, 0.8),
    st.floats(20, 800),
    st.floats(0.01, 0.99),
    st.booleans(),
)
def test_any_set_is_admissible_and_gives_its_fractile(cov, sd, correlation, sigma3, fractile, of_strength):
    scatter = {"K": uq.LogNormal(400, cov=cov), "Rf": uq.Normal(0.9, 0.08), "c": uq.Normal(8, 6)}
    soil = hyperbolic({("c", "phi0"): correlation}, phi0=uq.Normal(30, sd), **scatter)
    formula = soils.strength if of_strength else soils.stiffness
    point = studies.design_point(soil, formula.__name__, sigma3=sigma3, fractile=fractile, seed=3)
    draws = soil.parameters.sample(100_000, seed=3).query("c >= 0 and Rf <= 1")
    assert formula(point.values, sigma3) == pytest.approx(np.quantile(formula(draws, sigma3), fractile), rel=1e-5)
    assert soil.model.from_values(point.values).admissible(sigma3)
    assert not any("did not converge, so a likelier" in each for each in point.warnings)


@pytest.mark.parametrize("formula", [soils.strength, soils.stiffness])
def test_the_set_of_a_fitted_soil_gives_the_characteristic_value_of_each_scope(formula):
    frame = studies.characteristic_soil(soils.fitted(), 600, formula.__name__, seed=2).to_frame()
    rows = frame[frame["result"] == formula.__name__]
    assert list(rows["type"]) == ["A", "B"]
    assert rows["value"].is_monotonic_decreasing
    for row in rows.itertuples():
        point = studies.design_point(soils.fitted(), row.result, sigma3=600, scope=row.scope, seed=2)
        assert point.values.keys() == soils.fitted().parameters.means.keys()
        assert point.settings["value"] == row.value
        assert formula(point.values, 600) == pytest.approx(row.value, rel=1e-6)
        assert point.settings["distance"] == pytest.approx(Z05, abs=0.15)
        assert f"(type {row.type})" in point.summary


def test_a_strain_is_cautious_on_the_high_side_and_failure_counts_as_the_highest():
    soil = hyperbolic(K=uq.LogNormal(400, cov=0.2), phi0=uq.Normal(30, 2))
    point = studies.design_point(soil, "axial_strain@deviator=0.19MPa", sigma3=100)
    draws = soil.parameters.sample(100_000, seed=0)
    strains = np.where(soils.strength(draws, 100) < 190, 1.0, soils.strain(draws, 100, 190))
    assert 0.01 < np.mean(strains == 1) < 0.05
    assert soils.strain(point.values, 100, 190) == pytest.approx(np.quantile(strains, 0.95), rel=1e-5)
    assert point.name == "axial_strain@deviator=190 95%"
    with pytest.raises(studies.InputError, match="So many fail that the fractile has no value"):
        studies.design_point(soil, "axial_strain@deviator=220", sigma3=100)


def test_a_deviator_at_a_strain_is_the_fractile_that_predict_gives_a_specimen():
    soil, test = soils.fitted(), models.DrainedTriaxial(150, strain=0.02)
    point = studies.design_point(soil, "deviator@axial_strain=2%", sigma3=150, scope="specimen")
    predicted = studies.predict(soil, test, "mc", scope="specimen").to_frame().set_index("output")
    reached = 0.02 / (
        1 / soils.initial_modulus(point.values, 150) + 0.02 * point.values["Rf"] / soils.strength(point.values, 150)
    )
    assert reached == pytest.approx(predicted.loc["deviator", "q05"], rel=1e-4)


@pytest.mark.slow
def test_hardening_soil_keeps_its_moduli_in_a_ratio_that_it_admits():
    """With Eoed_ref left at its centre, so low an E50_ref would be inadmissible."""
    moduli = {"E50_ref": uq.LogNormal(30_000, cov=0.3), "Eoed_ref": uq.LogNormal(36_000, cov=0.1), "Eur_ref": 90_000}
    soil = soils.soil_of("hardening-soil", moduli | {"m": 0.55, "c": 5, "phi": 35, "psi": 5})
    point = studies.design_point(soil, "stiffness", sigma3=100)
    assert point.values["E50_ref"] == pytest.approx(point.settings["value"], rel=1e-5)
    assert soil.model.from_values(point.values).admissible(np.float64(100))
    assert not soil.model.from_values(point.values | {"Eoed_ref": 36_000}).admissible(np.float64(100))
    assert any("edge of what the model admits" in each for each in point.warnings)


def test_a_result_that_does_not_scatter_keeps_the_central_parameters():
    point = studies.design_point(hyperbolic(K=uq.Normal(400, 40)), "strength", sigma3=100)
    assert point.values == HYPERBOLA
    assert any("already give this value" in each for each in point.warnings)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"result": "strenght"}, "Did you mean 'strength'"),
        ({"result": "axial_strain@axial_strain=2%"}, "Unknown result"),
        ({"result": "deviator@axial_strain=2"}, "not between 0 and 100%"),
        ({"result": "axial_strain@deviator=5%"}, "not a stress above zero"),
        ({"result": "axial_strain@deviator=5stone"}, "Unknown unit"),
        ({"result": "oedometer"}, "does not give the oedometer stiffness Eoed. Ask for its strength and stiffness"),
        ({"fractile": 5}, "between 0 and 1"),
        ({"sigma3": 0}, "above zero"),
        ({"sigma3": [100, 200]}, "Give one pressure"),
        ({"scope": "site"}, "Unknown scope"),
        ({"soil": hyperbolic()}, "states no scatter"),
    ],
)
def test_bad_requests_are_refused(asked, message):
    with pytest.raises(studies.InputError, match=message):
        studies.design_point(**{"soil": hyperbolic(c=uq.Normal(20, 4)), "result": "strength", "sigma3": 100} | asked)
