"""From laboratory tests to parameters and bands: what is matched, the error models, the optimiser and the sampler."""
