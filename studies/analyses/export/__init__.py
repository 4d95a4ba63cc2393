"""A soil's parameters, as sets for another program."""
