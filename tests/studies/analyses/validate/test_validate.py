"""A soil against readings whose errors are known."""

from dataclasses import replace

import numpy as np
import pytest

import models
import studies
import uq
from tests import synthetic
from tests.synthetic import TRUTH


def test_validation_measures_a_known_error_and_a_known_band():
    truth = TRUTH["duncan-chang"]
    soil = studies.Soil("known", models.DuncanChang, uq.JointDistribution(truth | {"Kb": uq.LogNormal(250, cov=0.1)}))
    test = synthetic.drained("duncan-chang", 100, readings=100)
    factors = np.where(np.arange(100) % 4 == 0, 1.3, 1.1)  # the band is about +-16%
    readings = test.readings.assign(
        deviator=test.readings["deviator"] + 3, volumetric_strain=test.readings["volumetric_strain"] * factors
    )
    frame = studies.validate(soil, [replace(test, readings=readings)]).to_frame("MPa").set_index("output")
    assert frame.loc["deviator", ["rmse", "bias", "coverage"]].tolist() == pytest.approx([0.003, -0.003, 0])
    assert frame.at["volumetric_strain", "coverage"] == pytest.approx(0.75, abs=0.03)
