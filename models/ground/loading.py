"""Raising the load in steps.

A step that fails is tried again with the viscous solid of `equilibrium.py`, and then shorter and with more viscosity.
"""

import math
from collections.abc import Sequence

import numpy as np

from models.core.status import Status
from models.ground.equilibrium import GOOD_ENOUGH, Equilibrium, Step

_LEAST_VISCOSITY, _MOST_VISCOSITY = 0.03, 1.0  # over the secant modulus of the ground
_SHORTEST_STEP, _SHORT_STEP = 0.005, 0.08  # of the pressure
_MOST_TRIES = 100
_LAG_WHERE_ASKED, _LAG, _LAG_OF_A_WHOLE_STEP = 0.01, 0.02, 0.1  # of the settlement
_RELAXING = 0.85
_GIVING_WAY = 3  # the compliance of the last step over that of the whole curve


class Loading:
    def __init__(self, equilibrium: Equilibrium, asked: Sequence[float], deepest: float) -> None:
        self._equilibrium, self._asked, self._deepest = equilibrium, asked, deepest
        self._steps: list[Step] = []
        # The displacements for 1 kPa: in the last step, and over all steps.
        self._rate = self._secant = equilibrium.factorised(equilibrium.points.elastic, 0.0).solve(equilibrium.mesh.load)
        self._reached = 0.0

    def run(self, planned: np.ndarray) -> tuple[list[Step], Status]:
        """The steps that were carried, and why there are no more."""
        stride, viscosity, is_too_deep = np.inf, 0.0, False
        for _ in range(len(planned) + _MOST_TRIES):
            if self._reached >= planned[-1]:
                return self._steps, Status.OK
            target = planned[planned > self._reached][0]
            step = self._tried(target if self._reached + 1.3 * stride >= target else self._reached + stride, viscosity)
            length, settlement = step.pressure - self._reached, self._sunk(self._reached * self._secant + step.moved)
            is_balanced = step.imbalance < GOOD_ENOUGH
            is_too_deep = is_balanced and settlement > self._deepest
            lag = self._equilibrium.lag(step) if is_balanced else 0.0
            if is_balanced and not is_too_deep and lag <= self._most_lag(step.pressure, settlement):
                self._accept(step._replace(lag=lag))
                stride, viscosity = max(stride, 1.5 * length), viscosity and max(viscosity / 1.2, _LEAST_VISCOSITY)
            elif is_balanced and not self._steps and settlement > 1.5 * step.pressure * self._sunk(self._secant):
                self._rate = self._secant = step.moved / step.pressure  # the elastic modulus was too high a guess
            elif not (is_balanced or viscosity):
                viscosity = _LEAST_VISCOSITY
            elif length > _SHORTEST_STEP * max(self._reached, planned[0] / 100):
                stride, viscosity = length / 2, viscosity if is_balanced else min(2 * viscosity, _MOST_VISCOSITY)
            else:
                break
        has_failed = is_too_deep or self._sunk(self._rate) > _GIVING_WAY * self._sunk(self._secant)
        return self._steps, Status.BEYOND_FAILURE if has_failed else Status.NOT_CONVERGED

    def _sunk(self, moved: np.ndarray) -> float:
        return float((self._equilibrium.mesh.axis @ moved)[0])

    def _tried(self, pressure: float, viscosity: float) -> Step:
        # The modulus is rounded to a power of two, so that a small change of a parameter leaves it the same, as the
        # derivatives assume.
        secant = self._equilibrium.modulus(self._secant)
        modulus = 2.0 ** round(math.log2(max(viscosity, _LEAST_VISCOSITY) * secant))
        before = self._steps[-1].points if self._steps else self._equilibrium.points.start
        guess = self._rate * (pressure - self._reached)
        return self._equilibrium.step(before, pressure, modulus if viscosity else 0.0, guess, brake=modulus)

    def _most_lag(self, pressure: float, settlement: float) -> float:
        """The most settlement that the viscous solid may hold back in this step, in m.

        While the ground holds, a shorter step lags less, and an earlier lag dies away. Past failure neither is so.
        """
        share = 1 - self._reached / pressure
        if pressure in self._asked and share > _SHORT_STEP:
            return _LAG_WHERE_ASKED * settlement
        last = self._steps[-1].lag if self._steps else 0.0
        return max((_LAG + share * _LAG_OF_A_WHOLE_STEP) * settlement, _RELAXING * last)

    def _accept(self, step: Step) -> None:
        self._steps.append(step)
        self._rate = step.moved / (step.pressure - self._reached)
        self._secant = (self._reached * self._secant + step.moved) / step.pressure
        self._reached = step.pressure
