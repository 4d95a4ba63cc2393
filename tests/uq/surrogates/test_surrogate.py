"""`uq.surrogate`, against closed forms and fresh runs of the function."""

import math
import pickle

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uq

PAIR = uq.JointDistribution({"x": uq.Normal(0, 1), "y": uq.Normal(0, 1)})
GROUND = uq.JointDistribution({"E": uq.LogNormal([10, 20], cov=0.3), "q": uq.LogNormal(100, cov=0.2), "layers": 2})


class Column:
    """It cannot be traced, and it keeps its calls."""

    def __init__(self):
        self.calls, self.points = [], {"load": np.array([0.0, 1.0])}

    def unit(self, output):
        return "mm"

    def __call__(self, p):
        self.calls.append([*map(float, p["E"]), float(p["q"])])
        each = sum(float(p["q"] / p["E"][layer]) for layer in range(p["layers"]))
        return {"settlement": self.points["load"] * each, "status": 0}


def column_in_jax(p):
    return p["q"] * jnp.sum(1 / p["E"], axis=0)


def wavy(p):
    return p["x"] + 0.5 * math.sin(p["y"])


@pytest.fixture(scope="module")
def column():
    function = Column()
    return function, uq.surrogate(function, GROUND, 24)


def test_the_function_is_called_once_for_each_run_and_its_labels_are_kept(column):
    function, fitted = column
    assert function.calls == fitted.record.inputs.drop(columns="layers").to_numpy().tolist()
    assert (fitted.runs, fitted.refinements, fitted.unit("settlement")) == (24, 0, "mm")
    frame = fitted.to_frame()
    assert frame[["load", "scale", "runs_ok"]].to_numpy().tolist() == [[0, "constant", 24], [1, "logarithm", 24]]
    assert "Surrogate (24 runs)" in repr(fitted)


def test_it_stands_for_the_function_in_sampling_and_in_derivatives(column):
    fitted = pickle.loads(pickle.dumps(column[1]))
    found, true = (uq.monte_carlo(each, GROUND, 4096, sampler="lhs") for each in (fitted, column_in_jax))
    assert found.mean["settlement"] == pytest.approx([0, 100 * 1.09 * 0.15], rel=0.005)
    assert found.quantiles[0.95]["settlement"][1] == pytest.approx(true.quantiles[0.95]["value"], rel=0.005)
    assert uq.fosm(fitted, GROUND, check=False).sd["settlement"][1] == pytest.approx(math.hypot(3, 1.5, 3), rel=0.01)
    assert len(column[0].calls) == 24


def test_it_takes_arrays_of_draws_and_knows_nothing_of_a_fixed_parameter(column):
    fitted, draws = column[1], {"E": np.array([[8, 10, 12], [20, 20, 15]]), "q": 100.0}
    assert np.asarray(fitted(draws)["settlement"][1]) == pytest.approx(np.asarray(column_in_jax(draws)), rel=0.005)
    assert np.isnan(fitted(draws | {"layers": 3})["settlement"]).all()
    with pytest.raises(uq.UqError, match="needs q"):
        fitted({"E": [10, 20]})


def test_the_error_is_honest_with_as_many_parameters_as_runs():
    def function(p):
        x = p["x"]
        return 2 * x[0] + x[1] + 0.3 * x[0] * x[1] + 0.2 * np.sin(3 * x[2:].sum(axis=0))

    joint, fresh = uq.JointDistribution({"x": uq.Normal([0] * 30, 1)}), np.random.default_rng(1).normal(size=(30, 2000))
    fitted, truth = uq.surrogate(function, joint, 30, max_error=1), function({"x": fresh})
    error = np.sqrt(np.mean((fitted({"x": fresh}) - truth) ** 2)) / truth.std()
    assert error < 0.25
    assert 1 / 1.5 < error / fitted.error["value"] < 1.5


def test_a_trend_makes_do_with_fewer_runs_than_parameters():
    joint = uq.JointDistribution({"E": uq.LogNormal([1] * 30, cov=0.3)})
    with pytest.raises(uq.PoorSurrogateError) as refusal:
        uq.surrogate(lambda p: np.sum(1 / p["E"]), joint, 20)
    fitted = uq.surrogate_from_runs(joint, refusal.value.record, trend=lambda p: 30 * jnp.exp(-jnp.log(p["E"]).mean()))
    fresh = joint.sample(500, seed=1).to_numpy().T
    truth = np.sum(1 / fresh, axis=0)
    assert np.std(fitted({"E": fresh}) - truth) < 0.08 * truth.std()


def test_runs_near_a_limit_settle_a_small_probability():
    calls = []

    def function(p):
        calls.append(p)
        return p["x"] + 0.15 * p["y"] ** 2

    y = np.linspace(-9, 9, 2001)
    exact = np.trapezoid(stats.norm.pdf(y) * stats.norm.sf(3.5 - 0.15 * y**2), y)
    rough = uq.surrogate(function, PAIR, 12, limit="value>3.5", refinements=0)
    assert not rough.chance.settled
    assert "has not settled" in rough.warnings[0]
    fitted = uq.surrogate(function, PAIR, 12, limit="value>3.5", earlier=rough.record)
    assert len(calls) == fitted.runs == 12 + fitted.refinements < 32
    assert np.median(fitted.record.outputs["value"][12:]) == pytest.approx(3.5, abs=0.1)
    assert fitted.chance.settled
    assert fitted.chance.lower < exact < fitted.chance.upper
    assert fitted.chance.probability == pytest.approx(exact, rel=0.05)
    assert uq.reliability(fitted, PAIR, "value>3.5", "importance").probability == pytest.approx(exact, rel=0.1)


def test_joined_limits_on_runs_that_exist():
    inputs = PAIR.sample(15)
    outputs = pd.DataFrame({"a": inputs["x"], "b": np.exp(inputs["y"])})[::-1]
    fitted = uq.surrogate_from_runs(PAIR, inputs, outputs, limit="a>2 and b<1 or a<-3 or b<0")
    assert fitted.chance.probability == pytest.approx(stats.norm.sf(2) / 2 + stats.norm.sf(3), rel=0.03)


def test_a_limit_that_no_run_has_reached_is_tried_before_it_is_trusted():
    def yielding(p):
        return p["x"] + 3 * np.logaddexp(0, 20 * (p["x"] - 2.8)) / 20

    unseen = uq.surrogate(yielding, PAIR, 12, limit="value>4", refinements=0)
    assert unseen.chance.upper < 0.2 * stats.norm.sf(3.1)
    assert (unseen.chance.settled, "an extrapolation" in unseen.warnings[0]) == (False, True)
    assert unseen.next_runs(3)["x"].to_list() == pytest.approx([4], abs=0.1)
    fitted = uq.surrogate(yielding, PAIR, 12, limit="value>4", earlier=unseen.record)
    assert fitted.chance.probability == pytest.approx(stats.norm.sf(3.1), rel=0.1)


def test_a_poor_surrogate_is_refused_and_its_runs_are_kept():
    def function(p):
        return {"good": wavy(p), "rough": math.sin(40 * p["x"])}

    with pytest.raises(uq.PoorSurrogateError, match=r"of rough is too poor.* \d+% of .* 25% is allowed") as refusal:
        uq.surrogate(function, PAIR, 15)
    record = pickle.loads(pickle.dumps(refusal.value)).record
    assert record.to_frame()["rough"].to_numpy() == pytest.approx(np.sin(40 * record.inputs["x"]))
    fitted = uq.surrogate(function, PAIR, 20, earlier=record, keep_good_rows=True)
    assert fitted.record.inputs[:15].equals(record.inputs.reset_index(drop=True))
    assert fitted({"x": 1, "y": 1}) == pytest.approx({"good": 1.42, "rough": math.nan}, abs=0.02, nan_ok=True)
    assert (fitted.runs, "too poor" in fitted.warnings[0]) == (20, True)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda p: {"s": wavy(p), "status": 2 * int(p["x"] > 1.3)}, "of the 20 runs fail before the load"),
        (lambda p: {"s": wavy(p), "status": 3 * int(p["x"] > 1.3)}, "did not converge"),
        (lambda p: np.sqrt(p["x"]), "10 of the 20 runs give no finite value"),
        (lambda p: math.sqrt(p["x"]), "10 of the 20 .* raised ValueError"),
        (lambda p: {"s": wavy(p), "status": int(p["x"] > -1)}, r"only \d different runs"),
        (lambda p: p["x"] > 0, "true or false"),
    ],
)
def test_runs_that_no_surface_can_stand_for(function, reason):
    with pytest.raises(uq.PoorSurrogateError, match=reason) as refusal:
        uq.surrogate(function, PAIR, 20)
    assert len(refusal.value.record) == 20


def test_inadmissible_and_repeated_runs_are_counted_and_do_not_flatter_the_error():
    inputs = PAIR.sample(16, seed=1)
    outputs = {"s": np.array([wavy(row) for _, row in inputs.iterrows()]), "status": ["ok"] * 14 + ["inadmissible"] * 2}
    outputs["s"][14:] = 1e9
    once = uq.surrogate_from_runs(PAIR, inputs, outputs)
    twice = uq.surrogate_from_runs(PAIR, pd.concat([inputs] * 2), {name: [*v, *v] for name, v in outputs.items()})
    assert once.counts[uq.Status.INADMISSIBLE]["s"] == 2
    assert "2 of the 16 runs have inadmissible" in once.warnings[0]
    assert twice.error["s"] == pytest.approx(once.error["s"])
    assert "16 of the 32 runs repeat" in twice.warnings[1]


def test_a_crash_keeps_the_runs_and_a_slip_shows_after_one():
    calls = []

    def function(p):
        if len(calls) == 3:
            raise RuntimeError("no licence")
        calls.append(p)
        return wavy(p)

    with pytest.raises(RuntimeError, match="no licence") as crash:
        uq.surrogate(function, PAIR)
    assert list(crash.value.record.outputs["value"]) == list(map(wavy, calls))
    for slip, reason in (({"limit": "s>1"}, "not an output"), ({"trend": lambda p: {"s": p["x"]}}, "same outputs")):
        calls.clear()
        with pytest.raises(uq.UqError, match=reason):
            uq.surrogate(function, PAIR, **slip)
        assert len(calls) == 1


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"runs": 5}, "10 or more"),
        ({"runs": 1000}, "up to 500"),
        ({"max_error": 0}, "above 0"),
        ({"limit": "failure"}, "only a status"),
        ({"limit": "s=1"}, "cannot be read"),
        ({"trend": wavy}, "cannot trace the trend"),
        ({"parameters": uq.JointDistribution({"x": 1.0})}, "Every parameter is fixed"),
    ],
)
def test_bad_options_cost_no_run(options, reason):
    with pytest.raises(uq.UqError, match=reason):
        uq.surrogate(lambda p: pytest.fail("It was run."), **{"parameters": PAIR} | options)


def test_tables_that_do_not_suit_the_distribution():
    inputs, ones = GROUND.sample(12), np.ones(12)
    for table, outputs, reason in (
        (inputs.drop(columns="q"), ones, "no column for q"),
        (inputs.assign(q=-1.0), ones, "q is -1 in run 1"),
        (inputs.assign(q=np.nan), ones, "q is nan in run 1"),
        (inputs.assign(layers=3), ones, "layers is fixed at 2"),
        (inputs, ones[1:], "one result for each run"),
        (inputs, {"s": ones, "status": ["fine"] * 12}, "the status 'fine'"),
    ):
        with pytest.raises(uq.UqError, match=reason):
            uq.surrogate_from_runs(GROUND, table, outputs)
    assert "cover the distribution of q," in uq.surrogate_from_runs(GROUND, inputs.assign(q=100.0), ones).warnings[0]
