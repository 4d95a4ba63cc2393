"""Proper scoring rules, under which a prediction that states its own uncertainty correctly does best on average."""

import numpy as np
from scipy.special import ndtr


def normal_crps(error: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score of a normal prediction (Gneiting and Raftery 2007).

    It is in the unit of the error, and is the error's size where the sd is 0. Lower is better.
    """
    sd = np.maximum(sd, 1e-12 * np.abs(error) + 1e-300)
    z = error / sd
    return error * (2 * ndtr(z) - 1) + sd * (np.sqrt(2) * np.exp(-(z**2) / 2) - 1) / np.sqrt(np.pi)
