"""From laboratory tests to a soil, and back to check it."""
