"""Array parameters, fixed whole numbers, and pandas objects in the places of mappings and matrices."""

import math

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uq

MEANS, SDS = np.array([10.0, 20, 30]), np.array([1.0, 2, 3])
FRAME = pd.DataFrame({"c": [9, 10, 12, 11], "phi": [31, 30, 28, 29.5], "w": [18, 19, 17.5, 20]})
NORMALS = {"c": uq.Normal(10, 1), "phi": uq.Normal(30, 2), "w": uq.Normal(18, 1)}


@pytest.mark.parametrize(
    "layers",
    [
        uq.Normal(MEANS, SDS),
        uq.LogNormal([10, 20, 30], cov=0.1),
        uq.Gumbel(jnp.array([10, 20, 30]), (1, 2, 3)),
        uq.Beta(MEANS, SDS, lower=0, upper=2 * MEANS),
        uq.Normal(pd.Series(MEANS, list("abc")), pd.Series(SDS, list("abc"))[::-1]),
        stats.norm(MEANS, scale=SDS),
        [uq.Normal(10, 1), stats.norm(20, 2), uq.Gamma(30, 3)],
    ],
)
def test_each_spelling_of_a_vector(layers):
    joint = uq.JointDistribution({"E": layers}, {("E[0]", "E[2]"): 0.5})
    assert joint.names == ("E[0]", "E[1]", "E[2]")
    assert (joint.mean, joint.sd) == (pytest.approx(MEANS), pytest.approx(SDS))
    assert joint.covariance.at["E[2]", "E[0]"] == pytest.approx(1.5)


@pytest.mark.parametrize("xp", [np, jnp])
def test_arguments_are_what_the_user_stated(xp):
    grid = np.linspace(0, 1, 5000)
    stated = {"K": [[uq.Normal(1, 1), 2], [3, 4]], "n": np.int64(3), "wet": True, "rows": [2, 0], "x": 3.0, "z": grid}
    joint = uq.JointDistribution(stated)
    assert len(joint.means) == 9
    found = joint.arguments(joint.means | {"K[0][0]": xp.array([7.0, 8])}, xp)
    assert list(found) == list(stated)
    assert found["K"].tolist() == [[[7, 8], [2, 2]], [[3, 3], [4, 4]]]
    assert [(found[name], type(found[name])) for name in ("n", "wet", "x")] == [(3, int), (True, bool), (3, float)]
    assert (found["rows"].tolist(), found["rows"].dtype.kind) == ([2, 0], "i")
    assert np.array_equal(found["z"], grid)
    assert joint.regroups
    assert not uq.JointDistribution({"a": uq.Normal(1, 0), "b": 3.0}).regroups


def test_vectors_from_a_covariance_and_from_samples():
    joint = uq.JointDistribution.from_covariance({"E": MEANS}, np.diag(SDS**2), distributions={"E": uq.LogNormal})
    assert [(each.kind, each.sd) for each in joint.marginals.values()] == [("lognormal", sd) for sd in SDS]
    joint = uq.JointDistribution.from_samples({"E": FRAME.to_numpy(), "layers": [3] * 4})
    assert joint.covariance.to_numpy() == pytest.approx(FRAME.cov().to_numpy())
    found = joint.arguments(joint.means, np)
    assert (found["E"], repr(found["layers"])) == (pytest.approx(FRAME.mean().to_numpy()), "3")


def test_a_range_holds_for_each_entry():
    joint = uq.JointDistribution({"E": uq.Normal([1, 2], 1)}, ranges=uq.Ranges({"E": (0, math.inf)}))
    assert joint.sample(200).to_numpy().min() > 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: uq.Normal([1, 2], [1, 2, 3]), r"shapes \(2,\) and \(3,\)"),
        (lambda: uq.LogNormal([1, -2], 1), r"Entry \[1\]: A lognormal distribution needs"),
        (lambda: uq.Normal([[1, 2], [3]], 1), "differ in length"),
        (lambda: uq.Normal(FRAME.mean(), FRAME.std()[:2]), "the same labels"),
        (lambda: uq.JointDistribution({"E": []}), "E is empty"),
        (lambda: uq.JointDistribution({"E": [1, np.nan]}), r"E\[1\] is nan"),
        (lambda: uq.JointDistribution({"E": [1, 2], "E[0]": 3}), "both a parameter and an entry"),
        (lambda: uq.JointDistribution(FRAME), "from_samples"),
        (lambda: uq.JointDistribution([uq.Normal(0, 1)]), "has no names"),
        (lambda: uq.JointDistribution(pd.Series([1, 2], ["a", "a"])), "names 'a' twice"),
        (lambda: uq.JointDistribution(NORMALS, {("c", "w"): "0.5"}), "Give one number"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(uq.UqError, match=message):
        make()


@pytest.mark.parametrize("means", [FRAME.mean(), FRAME.mean()[::-1].to_frame(), FRAME.mean().to_frame().T])
def test_means_and_covariance_as_pandas_gives_them(means):
    kinds = pd.Series({"w": uq.Normal, "c": uq.LogNormal})
    joint = uq.JointDistribution.from_covariance(means, FRAME.cov().iloc[[1, 2, 0]], distributions=kinds)
    c, phi = joint.marginals["c"], joint.marginals["phi"]
    assert (c.kind, c.mean, c.sd, phi.mean, phi.sd) == ("lognormal", 10.5, pytest.approx(1.290994), 29.625, 1.25)


SHUFFLED = FRAME[["w", "c", "phi"]].corr()


@pytest.mark.parametrize(
    "given",
    [
        SHUFFLED.iloc[::-1],
        SHUFFLED.stack(),
        SHUFFLED.to_dict(),
        SHUFFLED.reset_index(),
        SHUFFLED.reset_index(drop=True),
        pd.DataFrame(FRAME.corr().to_numpy()),
    ],
)
def test_correlations_follow_their_labels(given):
    assert uq.JointDistribution(pd.Series(NORMALS), given).correlation.to_numpy() == pytest.approx(FRAME.corr())
    assert uq.JointDistribution(NORMALS, spearman=given).spearman.to_numpy() == pytest.approx(FRAME.corr())


def test_held_pairs_and_bounds_in_tables():
    higham = pd.DataFrame([[1, 1, 0], [1, 1, 1], [0, 1, 1]], list(NORMALS), list(NORMALS))
    hold = pd.DataFrame({"first": ["c"], "second": ["phi"]})
    assert uq.nearest_correlation(higham.iloc[::-1], hold)[2] == pytest.approx([0.5, 0.5, 1])
    with pytest.warns(uq.UqWarning, match="holds c-phi"):
        uq.JointDistribution(NORMALS, higham, hold=hold)
    table = pd.DataFrame({"upper": [np.nan, 45], "lower": [0, 20]}, ["c", "phi"])
    assert uq.Ranges(table).bounds == uq.Ranges(table.T).bounds == {"c": (0, math.inf), "phi": (20, 45)}


@pytest.mark.parametrize("groups", [{"strength": ["c", "phi"]}, {"phi": "strength", "w": None, "c": "strength"}])
def test_groups_in_a_series(groups):
    ranking = uq.shapley(lambda p: sum(p.values()), uq.JointDistribution(NORMALS), groups=pd.Series(groups))
    assert (ranking.players, ranking.share["value"]) == (("strength", "w"), pytest.approx([5 / 6, 1 / 6]))


def test_a_vector_reaches_the_function_in_every_method():
    joint = uq.JointDistribution({"E": uq.Normal(MEANS, SDS), "h": [1.0, 1, 1]})

    def total(p):
        return p["h"] @ p["E"]

    assert uq.fosm(total, joint).sd["value"] == pytest.approx(14**0.5)
    assert uq.shapley(total, joint).share["value"] == pytest.approx(SDS**2 / 14)
    assert uq.shapley(total, joint, groups={"all": ["E"]}).players == ("all",)
    draws = joint.sample(200)
    expected = pytest.approx(draws[list(joint.names)].sum(axis=1).to_numpy())
    assert uq.monte_carlo(lambda p: float(np.sum(p["E"])), joint, 200).kept_outputs["value"] == expected
    assert uq.propagate(total, draws.iloc[:, ::-1], like=joint).kept_outputs["value"] == expected
    arrays = {"E": draws[list(joint.names)].to_numpy(), "h": np.ones((200, 3))}
    assert uq.propagate(total, arrays).kept_outputs["value"] == expected


def test_a_fixed_whole_number_can_count_a_loop():
    joint = uq.JointDistribution({"strain": uq.Normal(3, 0.5), "layers": 3, "twice": False})

    def total(p):
        return sum(p["strain"] for _ in range(p["layers"])) * (2 if p["twice"] else 1)

    assert uq.fosm(total, joint).sd["value"] == pytest.approx(1.5)
    draws = {"strain": np.arange(200.0), "layers": [3] * 200, "twice": [True] * 200}
    assert uq.propagate(total, draws).mean["value"] == pytest.approx(597)
