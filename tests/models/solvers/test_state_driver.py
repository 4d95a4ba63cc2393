"""The driver, with the models that follow the void ratio."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import models
from models import DrainedTriaxial, ElementTest, HypoplasticSand, NorSand, Sanisand, Status
from models.solvers.driver.state import Stop
from studies.soils.ranges import prior, ranges_of
from tests.driving import gap
from tests.state_soils import HOCHSTETTEN, SOILS, TOYOURA, VOID_RATIOS, measured, p_and_q, soil, states
from uq.distributions.ranges import Coordinates

PLACES = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
ROWS, COLUMNS = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
each_model = pytest.mark.parametrize("model", SOILS)
OTHERS_ARE_SLOW = [HypoplasticSand, *(pytest.param(each, marks=pytest.mark.slow) for each in list(SOILS)[1:])]


@pytest.mark.parametrize("model", OTHERS_ARE_SLOW)
@pytest.mark.parametrize(("path", "at"), [("drained", "strain"), ("undrained", "strain"), ("oedometer", "stress")])
def test_derivatives_from_an_isotropic_start_match_finite_differences(model, path, at):
    points = {at: [0.003, 0.03, 0.15] if at == "strain" else [200, 800, 300]}
    values = {name: float(value) for name, value in SOILS[model].items()} | {"void_ratio": VOID_RATIOS[model]}

    def curves(tolerance):
        response = ElementTest(path, 100, tolerance=tolerance, **points).response(model)
        return lambda given: jnp.array([each for name, each in response(given).items() if name != "status"])

    slopes, exact = jax.jacfwd(curves(1e-8))(values), curves(1e-10)
    scale = np.abs(exact(values)).max(axis=1, keepdims=True)
    for name, value in values.items():
        ahead, behind = (exact(values | {name: value * (1 + step)}) for step in (1e-4, -1e-4))
        np.testing.assert_allclose(
            value * slopes[name] / scale, (ahead - behind) / 2e-4 / scale, 1e-3, 1e-3, err_msg=name
        )


@pytest.mark.parametrize("model", OTHERS_ARE_SLOW)
def test_six_components_on_turned_axes_give_the_triaxial_test(model):
    axes = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix()
    increment = (axes @ np.diag([0.02, -0.01, -0.01]) @ axes.T)[ROWS, COLUMNS] * [1, 1, 1, 2, 2, 2]
    start = models.initial_state(soil(model), [100, 100, 100, 0, 0, 0], void_ratio=VOID_RATIOS[model])
    end, status = models.stress_update(soil(model), start, increment, undrained=True)
    strain = 0.02 if model is Sanisand else float(measured(0.02))
    expected = states(soil(model), "undrained", [strain], 100, VOID_RATIOS[model])[0].stress[0]
    assert status == Status.OK
    assert gap(axes.T @ np.asarray(end.stress)[PLACES] @ axes, np.diag(expected)) < 1e-4

    direction = increment + np.array([3, 0, 1, 0, 2, 0]) * 1e-3
    end = models.stress_update(soil(model), end, direction)[0]  # off the edge of NorSand's surface
    tangent = models.tangent_stiffness(soil(model), end, direction)
    for nudge in (np.zeros(6), np.array([1, -2, 0, 3, 0, 1]) * 1e-5):
        after = models.stress_update(soil(model), end, 1e-6 * (direction + nudge))[0]
        assert gap((after.stress - end.stress) / 1e-6, tangent @ (direction + nudge)) < 2e-3


@pytest.mark.slow
@each_model
def test_the_cheap_form_gives_what_three_axes_give(model):
    start = {"strain": [0.01, 0.1], "void_ratio": VOID_RATIOS[model]}
    cheap, whole = (
        ElementTest(path, 100, **start, **b).response(model)(SOILS[model])
        for path, b in (("drained", {}), ("cubical", {"b": 0}))
    )
    assert max(gap(cheap[name], whole[name]) for name in ("deviator", "volumetric_strain")) < 1e-4


def test_liquefaction_gives_a_status_and_the_path_so_far():
    test = ElementTest("undrained", 100, strain=[0.002, 0.01, 0.2], void_ratio=0.96)
    found = test.response(Sanisand)(TOYOURA)
    assert found["status"].tolist() == [Status.OK, Status.OK, Status.BEYOND_FAILURE]
    assert found["mean_stress"][0] > found["mean_stress"][1] > 0
    (halt,) = test.halts(Sanisand, TOYOURA)
    assert (halt.reason, halt.lost) == (Stop.TENSION, (0.2,))
    assert halt.reached["mean_stress"] < 0.1


def test_a_void_ratio_at_its_limit_stops_the_path_and_one_outside_cannot_start():
    test = ElementTest("isotropic", [1000] * 3, stress=[900, 1], void_ratio=[0.46, 0.3, 1.0])
    halts = test.halts(HypoplasticSand, HOCHSTETTEN)
    assert [each.reason for each in halts] == [Stop.LEAVES_ITS_RANGE, *[Stop.STARTS_OUT_OF_RANGE] * 2]
    assert ["above ed" in each.broken[0] for each in halts] == [True, True, False]
    assert test.response(HypoplasticSand)(HOCHSTETTEN)["status"].tolist() == [0, 2, 1, 1, 1, 1]


@each_model
def test_any_usual_soil_gives_finite_states_or_a_reason(model):
    random = np.random.default_rng(0)
    names = tuple(name for name, about in model.parameters().items() if about.default is None)
    centre, spread = np.array([prior(model, name) for name in names]).T
    paths = [
        ("drained", "axial_strain", [0.01, 0.3]),
        ("undrained", "axial_strain", [0.01, -0.02, 0.3]),
        ("drained", "axial_strain", [-0.3]),
        ("oedometer", "axial_strain", [0.03, -0.05]),
        ("drained", "deviator", [1e5]),
    ]
    reasons = []
    for index in range(60):
        free = centre + spread * random.standard_normal(len(names))
        values = dict(zip(names, Coordinates(ranges_of(model), names, {}).linearised(free)[0], strict=True))
        specimen, sigma3 = model.from_values(values), 10 ** random.uniform(-1, 3)
        void_ratio = max(float(specimen.critical_void_ratio(sigma3)) + random.uniform(-0.2, 0.06), 0.1)
        path, quantity, targets = paths[index % len(paths)]
        found, stops = states(specimen, path, targets, sigma3, void_ratio, quantity)
        assert np.isfinite(np.append(found.stress, found.memory.void_ratio)).all()
        reasons.append(Stop(stops[-1]))
    assert reasons.count(Stop.NONE) > 15
    assert Stop.CONTRADICTORY not in reasons
    assert reasons.count(Stop.NOT_CONVERGED) <= 2


def test_the_strength_is_the_top_of_the_curve_and_the_most_that_a_load_can_reach():
    test = DrainedTriaxial([100, 100], deviator=0, void_ratio=[0.65, 0.85])
    dense, loose = test.strength(HypoplasticSand, HOCHSTETTEN)
    top = p_and_q(states(soil(HypoplasticSand), "drained", np.linspace(0.01, 0.08, 64), 100, 0.65)[0])[1].max()
    assert dense == pytest.approx(top, rel=2e-4)
    loads = DrainedTriaxial([100, 100], deviator=np.outer([dense, loose], [0.995, 1.005]), void_ratio=[0.65, 0.85])
    assert loads.response(HypoplasticSand)(HOCHSTETTEN)["status"].tolist() == [Status.OK, Status.BEYOND_FAILURE] * 2


def test_norsand_stays_isotropic_under_an_isotropic_load():
    found, stops = states(soil(NorSand), "isotropic", [400, 1600], 100, 0.75, "mean_stress")
    assert not stops.any()
    assert found.strain[:, 0] == pytest.approx(found.strain[:, 2], rel=1e-3)
    assert (found.plastic_strain[:, 0].sum(axis=1) > 0).all()


class Counting(models.StateModel):
    """A cylinder that hardens with plastic shear, and flows the wrong way in volume so that its work is negative."""

    name, title, strain_measure = "counting", "For the tests", "small"

    def initial(self, element, ocr):
        return element._replace(memory=(0.0, 0.0, 0 * element.stress))

    def stiffness(self, element, strain):
        return models.hooke(1e4, 0.25, strain)

    def following(self, element, stress, strain):
        return 0.0, stress.mean / 100, strain

    def yield_surfaces(self):
        def excess(element):
            return 1.5**0.5 * element.stress.deviator.norm() / 50 - 1 - 20 * element.memory[0]

        def flow(element):
            shear = 1.5**0.5 * element.stress.deviator / element.stress.deviator.norm()
            return shear - shear.identity, (1.0, 0.0, 0 * shear)

        return (models.YieldSurface("plastic", excess, flow),)


def test_a_memory_may_follow_plastic_shear_stress_or_total_strain_and_plastic_work_may_be_negative():
    found, stops = states(Counting.from_values({}), "drained", [80], 100, 0.7, "deviator")
    shear, mean_stress, strain = found.memory.variables
    assert not stops.any()
    assert (*shear, *mean_stress) == pytest.approx(((80 / 50 - 1) / 20, 80 / 300), rel=1e-5)
    assert np.ravel(strain.components) == pytest.approx(found.strain[0, :2], rel=1e-5)
    assert found.plastic_strain[0, 0] @ found.stress[0] < 0


@pytest.mark.parametrize(
    ("model", "changes", "test"),
    [
        (
            NorSand,
            {"H0": 465, "Hy": 288, "Gamma": 0.74, "M_tc": 1.5, "N": 0.3, "lambda": 0.015},
            {"path": "oedometer", "k0": 0.4, "stress": [80, 300, 1200], "void_ratio": 0.9},
        ),
        (
            Sanisand,
            {"ec0": 0.73, "ch": 0.66, "Mc": 1.48, "nb": 1.47, "nd": 1.8, "h0": 3.7, "lambda_c": 0.026, "xi": 0.46},
            {"path": "oedometer", "k0": 0.45, "stress": [80, 300, 1200], "void_ratio": 0.99},
        ),
        (Sanisand, {}, {"path": "plane-strain", "strain": [0.01, 0.05, 0.2], "void_ratio": 0.8}),
    ],
)
@pytest.mark.slow
def test_derivatives_hold_where_the_state_has_settled_and_the_equations_are_stiff(model, changes, test):
    response, values = ElementTest(sigma3=10, **test).response(model), SOILS[model] | changes
    name, output = "M_tc" if model is NorSand else "Mc", "axial_strain" if "stress" in test else "deviator"

    def curve(factor):
        return response(values | {name: factor * values[name]})[output]

    print(
        ElementTest(sigma3=10, **test).halts(model, values),
        jax.jacfwd(curve)(1.0),
        (curve(1.005) - curve(0.995)) / 0.01,
    )
    assert gap(jax.jacfwd(curve)(1.0), (curve(1.005) - curve(0.995)) / 0.01) < 0.02
