"""An undrained triaxial test of Lade's clay as a script would do it: NumPy rates, and SciPy's `solve_ivp`."""

from collections.abc import Mapping

import numpy as np
from scipy.integrate import solve_ivp

PA = 101.325
STRAIN_RATE = np.array([1, -0.5, -0.5])
Values = Mapping[str, float]


def rates(_: float, state: np.ndarray, v: Values, on_cap: bool) -> np.ndarray:
    """Of three stresses and the work of cap and cone, with axial strain: eq. 22-31 of Lee, Lee and Oh."""
    stress, cone_work = state[:3], state[4]
    i1, i3, minor, cap = stress.sum(), stress.prod(), stress[2], np.sqrt(stress @ stress)
    shear = v["Kur"] * PA * (minor / PA) ** v["n"] / (2 + 2 * v["nu"])
    elastic = 2 * shear * (np.eye(3) + v["nu"] / (1 - 2 * v["nu"]))

    scale, cofactor = (i1 / PA) ** v["m"], i3 / stress
    size = max(i1**3 / i3 - 27, 0) * scale
    level, eta2, w = size / v["eta1"], v["S"] * size + v["t"], cone_work / (v["gamma"] * minor)
    normal = scale * (i1 / i3) ** 2 * (3 * i3 - i1 * cofactor) + size * v["m"] / i1
    slope = (1 - w) * np.exp(1 - w) / (v["gamma"] * minor)
    normal *= v["alpha"] * level ** (v["alpha"] - 1) / v["eta1"]
    normal[2] += slope * cone_work / minor
    flow = 3 * i1**2 + i3 / i1 * v["m"] * eta2 / scale - (27 + eta2 / scale) * cofactor

    normals = np.array([v["p"] * stress / cap, normal])
    relaxed = elastic @ np.array([stress / cap**2, flow / (flow @ stress)]).T
    trial = elastic @ STRAIN_RATE
    ((a, b), (c, d)), load = normals @ relaxed + np.diag([1, slope]), normals @ trial
    work = (
        np.array([d * load[0] - b * load[1], a * load[1] - c * load[0]]) / (a * d - b * c)
        if on_cap
        else [0, load[1] / d]
    )
    return np.concatenate([trial - relaxed @ work, work])


def cap_switches(strain: float, state: np.ndarray, v: Values, on_cap: bool) -> float:
    """Rises through 0 where the cap stops flowing, or starts again. Stepping over that would be slow and inexact."""
    if on_cap:
        return -rates(strain, state, v, on_cap)[3] - 1e-9
    return v["p"] * np.linalg.norm(state[:3]) - state[3] * (1 + 1e-9)


def collapses(strain: float, state: np.ndarray, v: Values, on_cap: bool) -> float:
    """Rises through 0 where the clay liquefies or snaps back, and the solver would crawl."""
    return max(0.1 - state[2], rates(strain, state, v, on_cap)[4] - 30 * state[0])


for event in (cap_switches, collapses):
    vars(event).update(terminal=True, direction=1)


def undrained(v: Values, sigma3: float, strains: np.ndarray, tolerance: float) -> np.ndarray:
    """The deviator and the mean stress at each strain, or NaN where it is not reached."""
    strain, state, on_cap = 0.0, np.array([sigma3, sigma3, sigma3, v["p"] * np.sqrt(3) * sigma3, 0]), True
    stresses = np.full((3, len(strains)), np.nan)
    while True:
        ahead = np.flatnonzero(strains > strain)
        options = {"t_eval": strains[ahead], "args": (v, on_cap), "rtol": tolerance, "atol": tolerance}
        with np.errstate(all="ignore"):
            found = solve_ivp(rates, (strain, strains[-1]), state, events=(cap_switches, collapses), **options)
        if len(found.t):
            stresses[:, ahead[: len(found.t)]] = found.y[:3]
        if not len(found.t_events[0]):
            return np.array([stresses[0] - stresses[2], stresses.mean(axis=0)])
        strain, state, on_cap = found.t_events[0][0], found.y_events[0][0], not on_cap
