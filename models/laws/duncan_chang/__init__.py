"""Duncan and Chang's hyperbolic model."""
