"""The page of `soiluq app`. It turns forms into commands, runs them, and shows their results."""
