"""Which models are tried, which tests are left out together, and whether the tests are of one soil."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import models
import studies
from studies.analyses.assess.aim import Aim
from studies.analyses.assess.candidates import MOST_FOLDS, candidates_for, dilates
from studies.analyses.assess.layers import layers_in
from studies.analyses.assess.trial import Terms
from studies.fitting.programme import programme_of
from studies.lab.selection import selected

STRAINS = np.linspace(0, 0.15, 40)
CELLS = (50, 100, 200, 400)


def drained(name, cell, ratio=3.0, half_way=0.005, dilation=0.0, void_ratio=np.nan):
    table = {"axial_strain": STRAINS, "deviator": ratio * cell * STRAINS / (STRAINS + half_way)}
    table["volumetric_strain"] = 0.01 * STRAINS / (STRAINS + 0.01) - dilation * STRAINS
    return studies.LabTest(name, "drained", pd.DataFrame(table), float(cell), void_ratio=void_ratio)


def oedometer(name):
    stress = np.geomspace(25, 800, 8)
    return studies.LabTest(
        name, "oedometer", pd.DataFrame({"vertical_stress": stress, "axial_strain": np.log(stress) / 99})
    )


def candidates(tests, named=None, **fix):
    found = candidates_for(Terms(tests, (), fix, "soil"), named)
    return found._replace(tried={model.name for model in found.tried})


def test_every_model_is_tried_or_has_a_reason_and_a_sand_gets_both_of_lades():
    found = candidates([drained(f"T{cell}", cell, dilation=0.2) for cell in CELLS])
    assert found.tried == {"lade-single", "lade-double", "duncan-chang", "mohr-coulomb", "hardening-soil"}
    assert found.tried | set(found.passed_over) == set(models.registered_models())
    assert "these specimens dilate" in found.passed_over["cam-clay"]
    assert "--void-ratio" in found.passed_over["norsand"]
    assert "--fix e_min" in found.passed_over["fahey-carter"]


def test_void_ratios_and_a_soil_that_contracts_bring_in_more_models():
    found = candidates(
        [drained(f"T{cell}", cell, void_ratio=0.8) for cell in CELLS], e_min=0.6, e_max=0.95, phi_crit=33
    )
    assert {"norsand", "sanisand", "hypoplastic-sand", "cam-clay", "lade-clay", "fahey-carter"} <= found.tried


def test_a_model_that_is_named_is_tried_whatever_the_soil():
    tests = [drained(f"T{cell}", cell, dilation=0.2) for cell in CELLS]
    assert candidates(tests, ["cam-clay", "lade-single-nelson"]).tried == {"cam-clay", "lade-single-nelson"}
    with pytest.raises(studies.InputError, match=r"(?s)No model can use these tests.*norsand: It needs each specimen"):
        candidates(tests, ["norsand"])


def test_swelling_in_a_last_unloading_is_no_dilation():
    test = drained("T", 100)
    unloaded = pd.DataFrame(
        {"axial_strain": [0.145, 0.14], "deviator": [100.0, 0.0], "volumetric_strain": [0.005, 0.0]}
    )
    assert not dilates(replace(test, readings=pd.concat([test.readings, unloaded])))
    assert dilates(drained("T", 100, dilation=0.1))


@pytest.mark.parametrize("count", [2, 8, 9, 50])
def test_each_test_is_left_out_once_and_a_lone_oedometer_test_never(count):
    tests = [drained(f"T{number}", 50 + 10 * number) for number in range(count)]
    folds = candidates([*tests, oedometer("O")], ["duncan-chang"]).folds
    assert len(folds) == min(count, MOST_FOLDS)
    assert sorted(name for fold in folds for name in fold) == sorted(test.name for test in tests)
    assert candidates([*tests[::-1], oedometer("O")], ["duncan-chang"]).folds == folds


@pytest.mark.parametrize(("sign", "change"), [("strength", {"ratio": 4.2}), ("stiffness", {"half_way": 0.0003})])
def test_two_soils_are_told_apart_and_each_option_selects_one(sign, change):
    tests = [drained(f"site:A {cell}", cell, half_way=0.004) for cell in CELLS]
    tests += [drained(f"site:B,{cell}", cell, **{"half_way": 0.004} | change) for cell in CELLS]
    if sign == "stiffness":
        tests = [
            replace(test, readings=test.readings.assign(axial_strain=STRAINS * (0.2 if "B" in test.name else 1)))
            for test in tests
        ]
    found, names = layers_in(tests), [test.name for test in tests]
    assert found.sign == sign
    assert [set(group) for group in found.groups.values()] == [set(names[:4]), set(names[4:])]
    for option, group in zip(found.options, found.groups.values(), strict=True):
        assert selected(names, shlex.split(option)[1::2], ()) == set(group)


def test_samples_from_several_depths_are_named():
    depths = ("2.00", "2.12", "2.24", "12.05", "12.15")
    found = layers_in([drained(f"BH1:{depth}m", 100) for depth in depths])
    assert found.options == ("--test 2.00m,2.12m,2.24m", "--test 12.05m,12.15m")
    assert layers_in([drained(f"BH1:{depth}m", 100) for depth in depths[:3]]) is None


@given(st.integers(0, 1000), st.integers(1, 4), st.floats(0, 100))
def test_one_soil_with_the_usual_scatter_and_any_cohesion_is_one_group(seed, repeats, cohesion):
    random = np.random.default_rng(seed)
    tests = [
        drained(f"T{number}", cell, (3 + cohesion / cell) * random.lognormal(0, 0.04), random.lognormal(-5, 0.2))
        for number, cell in enumerate(CELLS * repeats)
    ]
    assert layers_in(tests) is None


def test_the_default_aim_keeps_to_the_triaxial_pressures_beside_an_oedometer_test():
    programme = programme_of(models.DuncanChang, [drained("A", 100), drained("B", 225), oedometer("O")])
    assert Aim().completed(programme) == Aim("drained", (100, 150, 225))
    assert Aim(void_ratios=(0.7,)).completed(programme).void_ratios == ()
    assert Aim("oedometer").completed(programme).stresses == pytest.approx((800,))
