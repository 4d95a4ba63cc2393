"""`assess`: from laboratory tests to the model, its bands and the next test."""
