"""The element-test driver against the quadrature, SciPy and closed forms."""

import jax
import numpy as np
import pytest

from models import PA, CamClay, Constraint, DuncanChang, ElementTest, LadeClay, LadeDouble, LadeSingle, Stage, Status
from models.paths.named import PATHS
from models.solvers.driver.rates import Control, law_of
from models.solvers.driver.state import Stop
from models.solvers.driver.step import ORDER, take_step
from tests import oracle, rate_oracle
from tests.driving import CAM_CLAY, LEGS, MOOAN, SOILS, deviator, gap, run, soil, staged, through

STRAINS = [0.002, 0.01, 0.03, 0.06, 0.1, 0.2]


@pytest.mark.parametrize(
    ("model", "changes"),
    [(LadeDouble, {}), (LadeSingle, {}), (LadeSingle, {"a": 0.3, "b": 0.5}), (DuncanChang, {})],
)
def test_drained_matches_the_direct_path(model, changes):
    test, values = ElementTest("drained", 100, strain=[0.002, 0.02, 0.1, 0.2, 0.4, 0.5]), soil(model, **changes)
    parts = model is not DuncanChang
    expected, found = test.outputs(values, parts), test.driven_plan(parts).run(values)
    assert list(found.pop("status")) == list(expected.pop("status")) == [Status.OK] * LEGS
    assert found.keys() == expected.keys()
    assert expected["deviator"][-1] <= expected["deviator"][-2], "the test must go past the peak"
    for name in expected:
        assert gap(found[name], expected[name]) < 1e-4, name


@pytest.mark.parametrize("path", ["undrained", "plane-strain"])
@pytest.mark.parametrize("model", [LadeDouble, LadeClay, LadeSingle])
def test_other_paths_match_scipy(model, path):
    strains = np.array(STRAINS) / (10 if model is LadeSingle else 1)
    values = rate_oracle.clay_as_double(MOOAN) if model is LadeClay else SOILS[model]
    stress, strain = rate_oracle.integrate(values, path, 100, strains)
    states, stops = run(soil(model), through(path, "axial_strain", strains))
    assert not stops.any()
    assert gap(states.stress, stress) < 1e-4
    assert gap(states.strain, strain) < 1e-4
    if "undrained" in path:
        assert np.abs(states.strain.sum(axis=1)).max() < 1e-10


def test_fixed_steps_converge_at_the_stated_order():
    model, change = soil(CamClay), np.array([0, 0, 0.02])
    rows = np.array([*rate_oracle.HELD["plane-strain"], [0, 0, 0, 1, 0, 0]], dtype=float)
    step = jax.jit(lambda state, size: take_step(model, state, Control(rows[:, :3], rows[:, 3:], change), size).end)

    def after(count):
        state = law_of(model).start(np.array([120.0, 100, 100]), 1.0)
        for _ in range(count):
            state = step(state, 1 / count)
        return state.stress

    errors = [gap(after(count), after(1024)) for count in (16, 32, 64)]
    orders = -np.diff(np.log2(errors))
    assert orders == pytest.approx(ORDER, abs=0.6)


def test_cam_clay_undrained_follows_its_closed_form():
    states, _ = run(soil(CamClay), through("undrained", "axial_strain", STRAINS))
    mean, q = states.stress.mean(axis=1), deviator(states)
    assert q[-1] == pytest.approx(68.92, abs=0.005)
    assert gap(mean, 100 * (1 + (q / (1.2 * mean)) ** 2) ** -0.8) < 1e-5


@pytest.mark.parametrize("ocr", [1.5, 2.5])
def test_overconsolidated_cam_clay_ends_at_the_critical_state(ocr):
    stages = through("undrained", "axial_strain", STRAINS)
    for states, _ in (run(soil(CamClay, OCR=ocr), stages), run(soil(CamClay), stages, ocr=ocr)):
        assert deviator(states)[-1] == pytest.approx(1.2 * 100 * (ocr / 2) ** 0.8, rel=1e-5)


def test_cam_clay_isotropic_loops():
    means = np.array([400, 50, 300, 800, 100, 1000])
    states, _ = run(soil(CamClay), through("isotropic", "mean_stress", means))
    expected = (0.02 * np.log(means / 100) + 0.08 * np.log(np.maximum.accumulate(means) / 100)) / 2
    assert gap(states.strain.sum(axis=1), expected) < 1e-5


@pytest.mark.parametrize("ocr", [1, 2, 6])
def test_cam_clay_carries_its_strength_and_no_more(ocr):
    model = soil(CamClay, OCR=ocr)
    states, stops = run(model, through("drained", "deviator", [1000]))
    assert stops[0] == Stop.LIMIT
    assert deviator(states)[0] == pytest.approx(float(model.strength(100.0)), rel=1e-4)


def test_mooan_clay_has_nearly_one_normalised_undrained_curve():
    stages = through("undrained", "axial_strain", STRAINS)
    low, high = (run(soil(LadeClay), stages, cell)[0].stress / cell for cell in (oracle.KGF, 5 * oracle.KGF))
    assert gap(high[:, 0] - high[:, 2], low[:, 0] - low[:, 2]) < 0.03
    assert gap(high, low) < 0.03


def test_duncan_chang_unloads_with_its_own_modulus_and_rejoins_the_hyperbola():
    model = soil(DuncanChang, Kur=900)
    states, stops = run(model, through("unload-reload", "deviator", [200, 50, 150, 250]))
    axial, modulus = states.strain[:, 0], 900 * PA * (100 / PA) ** 0.5
    assert not stops.any()
    assert axial[2] - axial[1] == pytest.approx(100 / modulus, rel=1e-5)
    assert axial[3] == pytest.approx(float(model.strains(100.0, 250.0)[0]), rel=1e-4)


def test_pore_pressure_counts_from_the_last_drained_stage():
    stages = [
        Stage("isotropic", to={"mean_stress": 200}, points=2),
        Stage("undrained", by={"axial_strain": 0.2}, points=4),
    ]
    found = staged(stages).response(CamClay)(CAM_CLAY)
    critical = 200 * 0.5**0.8
    assert np.asarray(found["mean_stress"][:2]) == pytest.approx([150, 200])
    assert list(found["pore_pressure"][:2]) == [0, 0]
    assert found["pore_pressure"][-1] == pytest.approx(200 + 1.2 * critical / 3 - critical, rel=1e-5)


@pytest.mark.parametrize("model", [LadeDouble, LadeSingle])
def test_stress_control_stops_at_the_peak_and_keeps_what_came_before(model):
    peak = oracle.peak(SOILS[model], 100)
    test = ElementTest("drained", 100, deviator=peak * np.array([0.2, 0.5, 0.9, 0.999, 1.001, 2]))
    found, (halt,) = test.driven_plan(False).run(soil(model)), test.halts(model, SOILS[model])
    assert list(found["status"]) == [Status.OK] * 4 + [Status.BEYOND_FAILURE] * 2
    assert list(np.isnan(found["axial_strain"])) == [False] * 4 + [True] * 2
    assert (halt.reason, halt.lost) == (Stop.LIMIT, test.at[0][4:])
    assert halt.reached["deviator"] == pytest.approx(peak, rel=1e-5)


TWICE = Stage([Constraint((0, 0, 1)), Constraint((0, 0, 1), change=10), Constraint(strain=(1, 0, 0), change=0.01)])


@pytest.mark.parametrize(
    ("model", "stage", "reason"),
    [
        *[(model, Stage("isotropic", to={"mean_stress": -10}), Stop.TENSION) for model in list(SOILS)[:4]],
        (LadeDouble, Stage("isotropic", to={"volumetric_strain": -0.1}), Stop.TENSION),
        (LadeDouble, TWICE, Stop.CONTRADICTORY),
        (LadeDouble, Stage("undrained", to={"volumetric_strain": 0.01}), Stop.CONTRADICTORY),
        (DuncanChang, Stage("drained", to={"deviator": 10}), Stop.NO_STIFFNESS),
    ],
)
def test_a_path_that_cannot_be_followed_says_why(model, stage, reason):
    first = Stage("drained", to={"deviator": 50 if model is DuncanChang else 0})
    states, stops = run(soil(model), [first, stage])
    assert list(stops) == [Stop.NONE] + [reason] * (LEGS - 1)
    assert np.isfinite(states.stress).all()
    assert (states.stress > 0).all()


def test_the_single_surface_softens_from_a_peak_that_it_reaches_elastically():
    peak, modulus = oracle.peak(oracle.SINGLE, 100), 348 * PA * (100 / PA) ** 0.741
    strains = peak / modulus * np.array([0.999, 1.001, 3])
    states, stops = run(soil(LadeSingle), through("drained", "axial_strain", strains), ocr=20)
    before, after, later = deviator(states)[:3]
    assert not stops.any()
    assert before == pytest.approx(0.999 * peak)
    assert later < after < peak
    assert after == pytest.approx(peak, rel=1e-3)


def test_a_start_beyond_failure_or_with_bad_parameters_is_refused():
    stages = through("undrained", "axial_strain", [0.01])
    assert run(soil(LadeDouble), stages, k0=0.1)[1][0] == Stop.IMPOSSIBLE_START
    assert run(soil(LadeDouble, nu=0.6), stages)[1][0] == Stop.INADMISSIBLE


def test_first_yield_where_the_load_cannot_rise_is_a_limit():
    model = soil(LadeSingle, n=0.57, eta1=28.9, m=0.12, p=1.8, psi2=-3.38, mu=2.45, alpha=0.166)
    states, stops = run(model, through("undrained", "deviator", [300]), ocr=3)
    assert stops[0] == Stop.LIMIT
    assert states.stress[0].mean() == pytest.approx(100), "it was elastic until then"


@pytest.mark.parametrize(
    ("model", "changes", "path"), [(LadeClay, {"S": 0.3, "gamma": 0.2}, "undrained"), (LadeSingle, {"b": 3}, "drained")]
)
def test_a_soil_that_softens_away_is_spent(model, changes, path):
    states, stops = run(soil(model, **changes), through(path, "axial_strain", [0.9]))
    assert stops[0] == Stop.SPENT
    assert deviator(states)[0] < 10


@pytest.mark.parametrize("model", SOILS)
def test_scattered_soils_converge_on_every_named_path(model):
    random = np.random.default_rng(1)
    for name, path in PATHS.items():
        targets = path.direction * np.array(STRAINS) if path.direction else [0.02, 0.018, 0.05, 0.045, 0.047, 0.06]
        stages = through(name, path.outputs[0], targets, b=0.4 if "cubical" in name else None)
        for k0, ocr in ((1, 1), (0.6, 1), (1, 3)):
            given = SOILS[model] | ({"Kur": 900} if model is DuncanChang else {})
            values = {key: value * random.normal(1, 0.02 if key == "psi2" else 0.1) for key, value in given.items()}
            states, stops = run(model.from_values(values), stages, k0=k0, ocr=ocr)
            assert stops[-1] not in (Stop.NOT_CONVERGED, Stop.CONTRADICTORY), (name, k0, ocr, values)
            assert (np.diff(states.work, axis=0) >= 0).all()
