"""Loading paths, by name or in stages, and the element test that runs a model along them."""
