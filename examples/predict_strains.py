"""How uncertain is the axial strain of Baekma river sand, and which parameters cause that?"""

import models
import studies
import uq

soil = studies.load_soil("baekma-single")
test = models.DrainedTriaxial(sigma3=200, deviator=[200, 300, 400])
strains = test.response(soil.model)

linear = uq.fosm(strains, soil.parameters)
sampled = uq.monte_carlo(strains, soil.parameters, samples=100_000, seed=0)

print("COV by FOSM:       ", linear.cov["axial_strain"].round(3))
print("COV by Monte Carlo:", sampled.cov["axial_strain"].round(3))
print(linear.contributions().query("output == 'axial_strain' and at == 400")[["parameter", "derivative", "share"]])
