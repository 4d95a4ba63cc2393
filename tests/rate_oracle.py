"""Lade's models in rates, in NumPy and SciPy with gradients derived by hand, sharing no code with the product."""

from itertools import combinations

import numpy as np
from scipy.integrate import solve_ivp

from tests.oracle import PA

VOIGT = ([0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0])
ENGINEERING = np.array([1, 1, 1, 2, 2, 2])
# Rows on (stress, strain) for the two sums that a path holds. The axial strain drives it.
HELD = {
    "undrained": [[0, 1, -1, 0, 0, 0], [0, 0, 0, 1, 1, 1]],
    "plane-strain": [[0, 0, 0, 0, 1, 0], [0, 0, 1, 0, 0, 0]],
}


def matrix(components):
    full = np.zeros((3, 3))
    full[VOIGT] = full[VOIGT[::-1]] = components
    return full


def clay_as_double(v):
    """Wc = p sqrt(fc) is the sand's law with the exponent 1/2."""
    return v | {"C": v["p"], "p": 0.5, "R": 0, "beta": 0, "delta": 1}


def hooke(v, minor):
    nu, modulus = v["nu"], v["Kur"] * PA * (minor / PA) ** v["n"]
    stiffness = np.diag([2.0, 2, 2, 1, 1, 1]) * modulus / (2 + 2 * nu)
    stiffness[:3, :3] += modulus * nu / ((1 + nu) * (1 - 2 * nu))
    return stiffness


def cone(v, i1, i3, minor, unit, cofactor):
    """fp and the gradients of fp and gp (eq. 2, 40 and 41), given those of I1 and I3."""
    scale = (i1 / PA) ** v["m"]
    size = max(i1**3 / i3 - 27, 0) * scale
    normal = scale * (i1 / i3) ** 2 * (3 * i3 * unit - i1 * cofactor) + size * v["m"] / i1 * unit
    if "S" not in v:
        return size, normal, None
    eta2 = v["S"] * size + v["R"] * np.sqrt(minor / PA) + v["t"]
    return size, normal, (3 * i1**2 + i3 / i1 * v["m"] * eta2 / scale) * unit - (27 + eta2 / scale) * cofactor


def equation_33(v, stress, cone_work, active):
    """The paper's tangent, for delta = beta = 0. `active` lists 0 for the cap and 1 for the cone."""
    full = matrix(stress)
    minor, i3, cap = np.linalg.eigvalsh(full)[0], np.linalg.det(full), np.sum(full**2)
    cofactor = i3 * np.linalg.inv(full)[VOIGT] * ENGINEERING
    size, normal, flow = cone(v, np.trace(full), i3, minor, np.eye(3)[VOIGT], cofactor)
    normals, flows = np.array([2 * stress * ENGINEERING, normal]), np.array([2 * stress * ENGINEERING, flow])
    slopes = [
        PA / (v["C"] * v["p"]) * (cap / PA**2) ** (1 - v["p"]),
        size / v["alpha"] * (1 / cone_work - 1 / (v["gamma"] * PA)),
    ]
    elastic = hooke(v, minor)
    coupling = normals @ elastic @ flows.T + np.diag(slopes * (flows @ stress))
    inverse = np.linalg.inv(coupling[np.ix_(active, active)])
    return elastic - elastic @ flows[active].T @ inverse @ normals[active] @ elastic


def double_surfaces(v, s, work):
    """For each surface: how far outside it is, the gradient and the fall with work of that, and the flow."""
    minor, cap = s.min(), s @ s
    size, normal, flow = cone(v, s.sum(), s.prod(), minor, 1, s.prod() / s)
    needed = v["C"] * PA * (cap / PA**2) ** v["p"]
    peak, q, level = v["gamma"] * PA * (minor / PA) ** v["delta"], v["alpha"] + v["beta"] * minor / PA, size / v["eta1"]
    w = work[1] / peak
    slope = (1 - w) * np.exp(1 - w)
    gradient = q * level ** (q - 1) * normal / v["eta1"]
    gradient[s.argmin()] += slope * w * v["delta"] / minor + level**q * np.log(level or 1) * v["beta"] / PA
    return [
        (np.log(needed / work[0]), 2 * v["p"] * s / cap, 1 / work[0], s),
        (level**q - w * np.exp(1 - w), gradient, slope / peak, flow),
    ]


def single_surface(v, s, work):
    """The same, before the peak."""
    i1, i2, i3, alpha = s.sum(), (s @ s - s.sum() ** 2) / 2, s.prod(), v["alpha"]
    psi1, rho = 0.00155 * v["m"] ** -1.27, v["p"] / v["h"]
    size, normal, _ = cone(v, i1, i3, s.min(), 1, i3 / s)
    level, shape = size / v["eta1"], psi1 * i1**3 / i3 - i1**2 / i2
    by_stress = psi1 * i1**2 / i3 * (3 - i1 / s) - 2 * i1 / i2 + (i1 / i2) ** 2 * (s - i1)
    under = 1 - (1 - alpha) * level
    log_size = np.log(shape / (27 * psi1 + 3)) + v["h"] * np.log(i1 / PA) + alpha * level / under
    gradient = by_stress / shape + v["h"] / i1 + alpha / under**2 * normal / v["eta1"]
    flow = by_stress + (shape + v["psi2"]) * v["mu"] / i1
    return [(rho * log_size - np.log(work[0] / (v["C"] * PA)), rho * gradient, 1 / work[0], flow)]


def integrate(v, path, sigma3, axial_strains):
    """The three stresses and three strains at each axial strain, from an isotropic start."""
    if "gamma" in v:
        laws, work = double_surfaces, [v["C"] * PA * (3 * (sigma3 / PA) ** 2) ** v["p"], 0]
    else:
        laws, work = single_surface, [v["C"] * PA * (3 * sigma3 / PA) ** v["p"]]

    def rates(_, y):
        s, count = y[:3], len(work)
        if s.min() <= 0 or y[6] <= 0:  # a trial step that is too long
            return np.full(len(y), np.nan)
        excess, gradients, slopes, flows = map(np.array, zip(*laws(v, s, y[6:]), strict=True))
        elastic, touching = hooke(v, s.min())[:3, :3], np.flatnonzero(excess > -1e-7)
        # The unknowns are the rates of stress, strain and work.
        system, load = np.zeros((6 + count, 6 + count)), np.eye(6 + count)[5]
        system[:3] = np.hstack([np.eye(3), -elastic, elastic @ flows.T / (flows @ s)])
        system[3:6, :6] = [*HELD[path], [0, 0, 0, 1, 0, 0]]
        for active in (list(each) for size in range(count + 1) for each in combinations(touching, size)):
            system[6:] = np.eye(6 + count)[6:]
            system[6:][active] = np.hstack([gradients, np.zeros((count, 3)), -np.diag(slopes)])[active]
            found = np.linalg.solve(system, load)
            if (found[6:][active] >= 0).all() and (
                np.delete(gradients @ found[:3] * (excess > -1e-7), active) <= 1e-12
            ).all():
                return found
        return np.full(len(y), np.nan)

    start = [sigma3] * 3 + [0] * 3 + work
    solution = solve_ivp(
        rates, (0, axial_strains[-1]), start, t_eval=axial_strains, rtol=1e-8, atol=1e-13, first_step=1e-7
    )
    assert solution.success
    return solution.y[:3].T, solution.y[3:6].T
