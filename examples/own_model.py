"""A model of your own: the single surface with a modulus that does not depend on pressure."""

from jax import Array

import models
import studies
import uq


@models.register
class ConstantModulus(models.LadeSingle):
    name = "constant-modulus"
    title = "Lade-Kim single surface with a constant modulus"

    E: Array = models.parameter("Young's modulus", unit="kPa", group="elastic", above=0)
    Kur: Array = models.parameter("unused", group="elastic", default=1.0)
    n: Array = models.parameter("unused", group="elastic", default=0.0)

    def elasticity(self, stress: models.Stress) -> tuple[Array, Array]:
        return self.E, self.nu


means = studies.load_soil("baekma-single").parameters.means
parameters = uq.JointDistribution(means | {"E": uq.LogNormal(60_000, cov=0.3)})
soil = studies.Soil("stiff sand", ConstantModulus, parameters)
prediction = studies.predict(soil, models.DrainedTriaxial(200, deviator=300), parts=True)
print(prediction.to_frame()[["output", "mean", "sd"]])
