"""Which parameters cause an output's scatter."""
