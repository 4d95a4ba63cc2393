import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

import models
import studies
import uq
from tests.studies.analyses.characteristic import soils
from tests.studies.analyses.characteristic.soils import HYPERBOLA, Z05, hyperbolic


def by_result(soil, sigma3, *results, **options):
    return studies.characteristic_soil(soil, sigma3, results, **options).to_frame().set_index("result")


@pytest.mark.parametrize(("side", "score"), [("low", -Z05), ("high", Z05)])
def test_lognormal_parameters_give_the_closed_forms(side, score):
    soil = hyperbolic(K=uq.LogNormal(400, cov=0.3), phi0=uq.LogNormal(30, cov=0.1), c=0.0)
    modulus, angle = (np.exp(np.dot(soils.of_logarithm(*each), [1, score])) for each in ((400, 0.3), (30, 0.1)))
    exact = HYPERBOLA | {"K": modulus, "phi0": angle, "c": 0}
    rows = by_result(soil, 250, side=side)
    wanted = {"strength": soils.strength(exact, 250), "friction_angle": angle, "stiffness": soils.stiffness(exact, 250)}
    for name, value in wanted.items():
        assert rows.loc[name, "value"] == pytest.approx(value, abs=3.5 * rows.loc[name, "error"])
        assert rows.loc[name, "error"] < 0.003 * value
    assert set(rows["type"]) == {"stated"}


def test_mohr_coulomb_gives_the_fractiles_of_its_own_modulus_and_angle():
    parameters = {"E": uq.Normal(30_000, 4000), "nu": 0.3, "c": 0, "phi": uq.Normal(32, 2), "psi": 0}
    values = by_result(soils.soil_of("mohr-coulomb", parameters), 150)["value"]
    assert list(values[["stiffness", "friction_angle"]]) == pytest.approx([30_000 - 4000 * Z05, 32 - 2 * Z05], rel=3e-3)


def test_the_error_is_the_scatter_between_seeds():
    soil = hyperbolic(K=uq.LogNormal(400, cov=0.3))
    rows = [by_result(soil, 100, "stiffness", samples=2000, seed=seed).iloc[0] for seed in range(40)]
    assert np.mean([row["error"] for row in rows]) == pytest.approx(np.std([row["value"] for row in rows]), rel=0.3)


def test_inadmissible_draws_are_counted_and_named():
    study = studies.characteristic_soil(hyperbolic(Rf=uq.Normal(0.9, 0.1)), 100, "stiffness")
    assert study.to_frame()["inadmissible"][0] == pytest.approx(0.1587, abs=0.004)
    assert "draws have inadmissible parameters" in study.warnings()[0]
    assert "may make that fractile less cautious" in study.warnings()[0]


def test_type_b_is_the_load_that_one_new_specimen_in_twenty_fails_under():
    rows = by_result(soils.fitted(), 150, "strength").loc["strength"]
    for row in rows.itertuples():
        test = models.DrainedTriaxial(150, deviator=row.value)
        found = studies.reliability(soils.fitted(), test, methods="mc", scope=row.scope, samples=50_000, seed=5)
        assert found.to_frame()["probability"][0] == pytest.approx(0.05, abs=0.004)


def test_a_fit_to_few_tests_is_pointed_to_the_formulas():
    soil = soils.fitted()
    few = replace(soil, fit=replace(soil.fit, sigma3=(100, 200, 400)))
    assert studies.characteristic_soil(soil, 150, "strength").warnings() == []
    assert "only 3 triaxial tests" in studies.characteristic_soil(few, 150, "strength").warnings()[0]
    assert "only 3 triaxial tests" in studies.design_point(few, "strength", sigma3=150).warnings[-1]


def test_a_model_with_a_peak_formula_alone_gives_its_strength():
    soil = soils.soil_of("bolton", {"Dr": 0.7, "phi_crit": uq.Normal(33, 1), "Q": 10, "R": 1})
    rows = by_result(soil, 100)
    assert list(rows.index) == ["strength", "friction_angle"]
    mean_stress, angle = 100 + rows["value"].iloc[0] / 3, rows["value"].iloc[1]
    assert angle == pytest.approx(33 - Z05 + 3 * (0.7 * (10 - np.log(mean_stress)) - 1), abs=0.03)
    assert studies.design_point(soil, "strength", sigma3=100).values["phi_crit"] == pytest.approx(33 - Z05, abs=0.03)


@pytest.mark.slow
def test_the_design_point_of_a_model_on_the_driver_gives_its_value_in_a_simulated_test():
    soil = studies.load_soil("hochstetten", cov=0.02)
    test = models.DrainedTriaxial(100, strain=np.linspace(0, 0.2, 400), void_ratio=0.7)
    point = studies.design_point(soil, "strength", sigma3=100, void_ratio=0.7)
    assert test.response(soil.model)(point.values)["deviator"].max() == pytest.approx(point.settings["value"], rel=1e-3)
    with pytest.raises(studies.InputError, match="needs the specimen's void ratio"):
        studies.characteristic_soil(soil, 100)
    with pytest.raises(studies.InputError, match="does not hold: a void ratio below ei"):
        studies.characteristic_soil(soil, 100, "strength", void_ratio=1.5, samples=64)


def test_the_command_gives_each_form_in_the_unit_asked(soiluq, tmp_path):
    options = ["characteristic", "yoo-b", "--cov", "K=0.1", "--sigma3", "1,2", "--unit", "bar", "--samples", "20000"]
    options += ["--result", "stiffness,axial_strain@deviator=1.5"]
    frame, exact = soiluq(*options, "--format", "csv").frame, studies.load_soil("yoo-b").parameters.means
    weak = exact | {"K": exact["K"] * (1 - 0.1 * Z05)}
    wanted = [
        each for cell in (100, 200) for each in (soils.stiffness(weak, cell) / 100, soils.strain(weak, cell, 150))
    ]
    assert list(frame["value"]) == pytest.approx(wanted, rel=0.005)
    assert list(frame["fractile"]) == [0.05, 0.95] * 2
    document = json.loads(soiluq(*options, "--format", "json").out)
    assert (document["inputs"]["sigma3"], document["inputs"]["samples"]) == ([1, 2], [20000])
    printed = soiluq(*options, "--report", tmp_path / "soil.html").out
    assert "records no fit to tests" in printed
    pointer = "yoo-b --design-point stiffness --fractiles 5% --pref 1 --unit bar --cov K=10%"
    assert shlex.split(printed.partition("soiluq export ")[2]) == pointer.split()
    page = (tmp_path / "soil.html").read_text(encoding="utf-8")
    assert (page.count("<img"), pointer in page) == (4, True)


def test_a_result_that_failure_leaves_no_value_does_not_stop_the_others():
    soil = hyperbolic(phi0=uq.Normal(30, 2))
    study = studies.characteristic_soil(soil, [100, 200], "axial_strain@deviator=230")
    frame = study.to_frame()
    assert (list(frame["status"]), list(frame["value"].isna())) == (["beyond_failure", "ok"], [True, False])
    assert "So many fail that the fractile has no value" in study.warnings()[0]


@pytest.mark.parametrize(
    ("soil", "options", "message"),
    [
        (soils.soil_of("k0-jaky", {"phi": uq.Normal(30, 2)}), {}, "does not give the drained strength"),
        (hyperbolic(), {}, "states no scatter"),
        (hyperbolic(c=uq.Normal(9, 1)), {"sigma3": [50, 50]}, "given twice"),
        (hyperbolic(c=uq.Normal(9, 1)), {"samples": 0}, "samples is 0"),
        (hyperbolic(c=uq.Normal(9, 1)), {"side": "up"}, "Unknown side"),
    ],
)
def test_bad_requests_are_refused(soil, options, message):
    with pytest.raises(studies.InputError, match=message):
        studies.characteristic_soil(soil, **{"sigma3": 100} | options)
