"""Which parameters make the axial strain of Baekma river sand uncertain, and which test to run next."""

import models
import studies
import uq

soil = studies.load_soil("baekma-single")
test = models.DrainedTriaxial(sigma3=200, deviator=[200, 300, 400])
print(studies.rank(soil, test))

strains = test.response(soil.model)
linear = uq.shapley(strains, soil.parameters)
sampled = uq.shapley(strains, soil.parameters, samples=8192)
shares = sampled.to_frame().query("output == 'axial_strain' and at == 400")
print(shares.sort_values("share", ascending=False)[["parameter", "share", "share_low", "share_high", "cov_if_known"]])
