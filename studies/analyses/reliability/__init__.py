"""The probability of passing a limit."""
