"""From a draft to a test: units, signs, the kind of test, and what follows from the columns given."""
