"""What a model says that it can do is what it does."""

import pytest

import models

TESTS = {
    "drained": models.DrainedTriaxial(100, strain=0.01),
    "undrained": models.ElementTest("undrained", 100, strain=0.01),
    "isotropic": models.ElementTest("isotropic", 100, stress=200),
    "oedometer": models.ElementTest("oedometer", 100, stress=200),
    "k0": models.StressHistory([100, 50]),
}


def accepts(test, model):
    try:
        test.response(model)
    except models.ModelError:
        return False
    return True


@pytest.mark.parametrize("model", models.registered_models().values(), ids=lambda model: model.name)
def test_a_model_runs_exactly_the_tests_that_it_says_it_can_follow(model):
    assert {kind: model.can_follow(kind) for kind in TESTS} == {kind: accepts(TESTS[kind], model) for kind in TESTS}
    assert model.has_peak_formula == accepts(models.PeakStrength(100), model)
    assert any(map(model.can_follow, [*TESTS, "peaks"]))
    assert all(model.parameters()[name].default is not None for name in model.unloading_parameters)


def test_a_subclass_keeps_its_parents_determination_and_a_new_law_has_none(monkeypatch):
    monkeypatch.setattr("models.registry._MODELS", models.registered_models())

    @models.register
    class Mine(models.LadeSingle):
        name = "mine"

    class Bare(models.SoilModel):
        name = "bare"

    assert Mine.classical is models.LadeSingle.classical is not None
    with pytest.raises(models.ModelError, match="bare has no classical determination"):
        Bare.determine(None)
