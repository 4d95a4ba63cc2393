"""The probability of passing a limit: FORM, SORM, importance sampling, subset simulation and Monte Carlo."""
