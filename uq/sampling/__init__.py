"""Monte Carlo: draws, their reduction in chunks, and the result."""
