"""Layered ground under a load: a column for a wide one, and finite elements for a footing."""
