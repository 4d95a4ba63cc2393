"""Lade's models again, in plain NumPy and SciPy on principal stresses, sharing no code with the product.

Gradients are complex-step differences, Lambert's W is SciPy's, and strain is a fine midpoint sum.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import lambertw

PA = 101.325
KGF = 98.0665
ELASTIC = {"Kur": 348, "n": 0.741, "nu": 0.28, "eta1": 33, "m": 0.13}
DOUBLE = ELASTIC | {"C": 0.00146, "p": 0.961, "R": -0.457, "S": 0.516, "t": -2.415}
DOUBLE |= {"alpha": 2.597, "beta": -0.18, "gamma": 0.369, "delta": 1.16}
SINGLE = ELASTIC | {"C": 0.00064, "p": 1.865, "psi2": -3.353, "mu": 2.22, "h": 0.676, "alpha": 0.146}


def invariants(s):
    return s[0] + s[1] + s[2], -(s[0] * s[1] + s[1] * s[2] + s[2] * s[0]), s[0] * s[1] * s[2]


def principal(sigma3, deviator):
    return np.array(np.broadcast_arrays(sigma3 + deviator, sigma3, sigma3), dtype=float)


def failure(v, s):
    i1, _, i3 = invariants(s)
    return np.maximum(i1**3 / i3 - 27, 0) * (i1 / PA) ** v["m"]


def peak(v, sigma3):
    return brentq(lambda q: failure(v, principal(sigma3, q)) - v["eta1"], 0, 1000 * sigma3, xtol=1e-13, rtol=1e-15)


def plastic(potential, s, work):
    middle = (s[:, 1:] + s[:, :-1]) / 2
    gradient = np.array([potential(middle + 1e-20j * axis[:, None], middle).imag for axis in np.eye(3)])
    steps = gradient / (middle * gradient).sum(axis=0) * np.diff(work)
    return np.pad(np.cumsum([steps[0], steps.sum(axis=0)], axis=1), ((0, 0), (1, 0)))


def double_parts(v, s, softening):
    ratio = s[2] / PA
    cap = (s**2).sum(axis=0)
    cap_work = np.maximum.accumulate(v["C"] * PA * (cap / PA**2) ** v["p"])

    def cone(stress, state):
        i1, _, i3 = invariants(stress)
        eta2 = v["S"] * failure(v, state) + v["R"] * np.sqrt(state[2] / PA) + v["t"]
        return i1**3 - (27 + eta2 * (PA / i1) ** v["m"]) * i3

    level = np.minimum(failure(v, s) / v["eta1"], 1 - 1e-14)
    w = -lambertw(-(level ** (v["alpha"] + v["beta"] * ratio)) / np.e, np.where(softening, -1, 0)).real
    return {
        "collapse": plastic(lambda stress, _: (stress**2).sum(axis=0), s, cap_work),
        "expansive": plastic(cone, s, w * v["gamma"] * PA * ratio ** v["delta"]),
    }


def single_parts(v, s, softening):
    psi1, rho = 0.00155 * v["m"] ** -1.27, v["p"] / v["h"]

    def shape(stress):
        i1, i2, i3 = invariants(stress)
        return psi1 * i1**3 / i3 - i1**2 / i2

    level = failure(v, s) / v["eta1"]
    f = shape(s) * (s.sum(axis=0) / PA) ** v["h"] * np.exp(v["alpha"] * level / (1 - (1 - v["alpha"]) * level))
    work = v["C"] / (27 * psi1 + 3) ** rho * PA * f**rho
    rate = v.get("b", 1) * PA / (rho * work.max())
    start = f.max() * np.exp(rate * work.max() / PA)
    work = np.where(softening, PA / rate * np.log(start / f), work)
    return {"plastic": plastic(lambda x, _: (shape(x) + v["psi2"]) * (x.sum(axis=0) / PA) ** v["mu"], s, work)}


def curve(v, sigma3, steps=40_000):
    """A whole test, down to half the peak: the deviator, and (axial, volumetric) strain for each part."""
    u = np.linspace(0, 1, steps + 1)
    deviator = peak(v, sigma3) * np.concatenate([np.sin(np.pi * u / 2) ** 2, 1 - u[1:] ** 2 / 2])
    s, softening = principal(sigma3, deviator), np.arange(len(deviator)) > steps
    elastic = np.outer([1, 1 - 2 * v["nu"]], deviator) / (v["Kur"] * PA * (sigma3 / PA) ** v["n"])
    return deviator, {"elastic": elastic, **(double_parts if "gamma" in v else single_parts)(v, s, softening)}
