"""From laboratory tests to parameters and bands: what is matched, the error model, the optimiser and the sampler.

Terms used throughout this package:

- Free coordinates are the fitted parameters, transformed so that they have no bounds. Priors are normal in them.
- A margin of admissibility is a number that is positive while one of the model's conditions on its parameters holds.
- The misfit is the model error: what the model misses even with a specimen's own parameters.
- A direction is the change of the parameters that makes a specimen stronger, stiffer or more dilatant.
- A term is a random variable, with a mean of 0 and an sd of 1, that scales one direction or one misfit.
- A ridge is a curved dependence between parameters, along which the tests are fitted about equally well.
- A driven simulation is one that the element-test driver integrates step by step.
"""
