"""The solvers that take a model along a path: the step-by-step driver, and faster quadratures for simple tests."""
