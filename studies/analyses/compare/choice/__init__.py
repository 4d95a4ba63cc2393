"""`compare --models`: which model best predicts tests that it has not seen."""
