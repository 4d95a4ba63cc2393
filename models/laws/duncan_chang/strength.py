"""The Mohr-Coulomb strength, for JAX and NumPy arrays alike."""

from typing import Any


def mohr_coulomb_deviator(cohesion: Any, sine: Any, sigma3: Any) -> Any:
    """The deviator stress at failure in triaxial compression. `sine` is the sine of the friction angle."""
    return 2 * (cohesion * (1 - sine**2) ** 0.5 + sigma3 * sine) / (1 - sine)
