"""From laboratory tests to a soil."""
