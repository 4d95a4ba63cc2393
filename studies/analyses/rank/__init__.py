"""Which parameters cause the scatter of a soil test, and what to do about it."""
