"""The mean, sd and COV of what a soil predicts. The other studies of a soil in a test build on it."""
