"""A soil's predictions against measured tests."""
