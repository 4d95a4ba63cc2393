"""The models, the paths and the built-in soils."""
