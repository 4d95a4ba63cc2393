"""The peer: Lade's two models as a careful user would write them in NumPy.

It is vectorised over draws in chunks that fit the cache, has its flow directions derived by hand, computes
terms that depend on stress alone once, and uses soiluq's own quadrature nodes, so its accuracy is the same.
"""

from typing import NamedTuple

import numpy as np

from models import PA, DrainedTriaxial
from models.solvers.drained.deviator_control import DEGREE, plan_panels
from models.solvers.drained.quadrature import panel_rule

CHUNK = 192
Values = dict[str, np.ndarray]


class Panels(NamedTuple):
    sigma3: np.ndarray
    deviators: np.ndarray
    last_of_point: np.ndarray


def end_to_end(test: DrainedTriaxial) -> Panels:
    """soiluq's panels for all the curves of a test."""
    nodes, lasts = zip(*(plan_panels(curve, refinement=1) for curve in test.at), strict=True)
    counts = list(map(len, nodes))
    ends = [first + last for first, curve in zip(np.cumsum([0, *counts[:-1]]), lasts, strict=True) for last in curve]
    return Panels(np.repeat(test.sigma3, counts), np.vstack(nodes), np.array(ends))


class NumpyLade:
    """(draw, parameter) -> (draw, output): axial strain at each point, then volumetric. NaN if not valid."""

    def __init__(self, test: DrainedTriaxial, names: tuple[str, ...]) -> None:
        panels = end_to_end(test)
        self.names, self.shape = names, panels.deviators.shape
        self.point_sigma3, self.point_deviator = test.points["sigma3"], test.points["at"]
        self.point_nodes = panels.last_of_point * (DEGREE + 1) + DEGREE
        below = np.arange(self.shape[0])[:, None] <= panels.last_of_point
        self.node_to_point = np.repeat(below & (panels.sigma3[:, None] == self.point_sigma3), DEGREE + 1, 0) * 1.0
        self.cells, self.cell_of_node = np.unique(np.repeat(panels.sigma3, DEGREE + 1), return_inverse=True)

        s3, q = self.cells[self.cell_of_node], panels.deviators.ravel()
        s1 = s3 + q
        i1, i2, i3 = s1 + 2 * s3, -(2 * s1 * s3 + s3**2), s1 * s3**2
        self.i1, self.log_i1 = i1, np.log(i1 / PA)
        self.cubic, self.square = i1**3 / i3, -(i1**2) / i2
        self.excess = np.maximum(q**2 * (q + 9 * s3) / i3, 1e-300)
        self.log_excess = np.log(self.excess)
        # Gradients, axial then volumetric: of ln I1, ln I3 and ln(-I2).
        d_i1, d_i3 = np.array([1 / i1, 3 / i1]), np.array([1 / s1, 1 / s1 + 2 / s3])
        d_i2 = np.array([2 * s3, 2 * i1]) / -i2
        self.d_i1, self.d_i3 = d_i1, d_i3
        self.d_cubic, self.d_square = self.cubic * (3 * d_i1 - d_i3), self.square * (2 * d_i1 - d_i2)
        cap = s1**2 + 2 * s3**2
        self.log_cap, self.cap_flow = np.log(cap / PA**2), np.array([s1, i1]) / cap

    def __call__(self, draws: np.ndarray) -> np.ndarray:
        draws = np.asarray(draws)
        with np.errstate(all="ignore"):
            return np.vstack([self._chunk(draws[start : start + CHUNK]) for start in range(0, len(draws), CHUNK)])

    def _chunk(self, draws: np.ndarray) -> np.ndarray:
        v = dict(zip(self.names, draws.T[:, :, None], strict=True))
        (axial, volumetric), valid = self._double(v) if "gamma" in v else self._single(v)
        elastic = self.point_deviator / (v["Kur"] * PA * (self.point_sigma3 / PA) ** v["n"])
        valid &= (v["nu"] >= 0) & (v["nu"] < 0.5) & (v["Kur"] > 0) & (v["n"] >= 0) & (v["C"] > 0) & (v["p"] > 0)
        strains = np.hstack([axial + elastic, volumetric + (1 - 2 * v["nu"]) * elastic])
        return np.where(np.tile(valid, 2), strains, np.nan)

    def _weights(self, work: np.ndarray) -> np.ndarray:
        return (work.reshape(-1, DEGREE + 1) @ panel_rule(DEGREE).running[-1].T).reshape(work.shape)

    def _single(self, v: Values) -> tuple[list[np.ndarray], np.ndarray]:
        psi1 = 0.00155 * v["m"] ** -1.27
        level = np.exp(v["m"] * self.log_i1) * self.excess / v["eta1"]
        valid = (level[:, self.point_nodes] <= 1) & (v["psi2"] > -27 * psi1 - 3) & (v["alpha"] > 0)
        np.minimum(level, 1, out=level)
        shape = psi1 * self.cubic + self.square
        q = v["alpha"] * level / (1 - (1 - v["alpha"]) * level)
        log_size = np.log(shape / (27 * psi1 + 3)) + v["h"] * self.log_i1 + q
        weights = self._weights(np.exp(v["p"] / v["h"] * log_size)) * (v["C"] * PA)
        scaled = weights / (v["mu"] * (shape + v["psi2"]))
        to_points = self.node_to_point
        return [
            weights @ (self.d_i1[k, :, None] * to_points)
            + psi1 * (scaled @ (self.d_cubic[k, :, None] * to_points))
            + scaled @ (self.d_square[k, :, None] * to_points)
            for k in range(2)
        ], valid

    def _double(self, v: Values) -> tuple[list[np.ndarray], np.ndarray]:
        ratio, nodes = self.cells / PA, self.cell_of_node
        exponent, offset = v["alpha"] + v["beta"] * ratio, v["R"] * np.sqrt(ratio) + v["t"]
        log_power = v["m"] * self.log_i1
        log_level = log_power + self.log_excess - np.log(v["eta1"])
        valid = (log_level[:, self.point_nodes] <= 0) & ((exponent > 0) & (offset < 0))[:, nodes[self.point_nodes]]
        w = _lambert(np.maximum(-exponent[:, nodes] * log_level, 1e-12))
        weights = self._weights(w * (v["gamma"] * PA * ratio ** v["delta"])[:, nodes])
        term = v["S"] * self.excess + offset[:, nodes] * np.exp(-log_power)  # eta2 (pa/I1)^m
        scaled = weights / (3 * self.excess - (3 - v["m"]) * term)
        with_term = scaled * term
        cap = self._weights(np.exp(v["p"] * self.log_cap)) * (v["C"] * PA)
        to_points = self.node_to_point
        return [
            cap @ (self.cap_flow[k, :, None] * to_points)
            + scaled @ ((3 * self.cubic * self.d_i1[k] - 27 * self.d_i3[k])[:, None] * to_points)
            + v["m"] * (with_term @ (self.d_i1[k, :, None] * to_points))
            - with_term @ (self.d_i3[k, :, None] * to_points)
            for k in range(2)
        ], valid


def _lambert(y: np.ndarray) -> np.ndarray:
    """The root below 1 of w - 1 - ln w = y. SciPy's lambertw works in complex numbers, and is much slower."""
    r = np.sqrt(2 * np.minimum(y, 700))
    log_w = 1 / (1 + r * (1 + r * (2 / 3 + r * (13 / 36 + r * (23 / 135 + r * 313 / 4320))))) - 1 - y
    w = np.exp(log_w)
    residual, slope = w - 1 - log_w - y, w - 1
    step = -2 * residual * slope / (2 * slope**2 - residual * w)  # Halley
    w *= 1 + step * (1 + step * (1 / 2 + step / 6))
    return w * (1 - (w - 1 - log_w - step - y) / (w - 1))  # Newton
