"""What takes a model along a path: the driver, and the quadratures that spare it."""
