"""Why the mean parameters give a point no value, in terms of soil and loads."""

from collections.abc import Sequence
from itertools import repeat

import jax.numpy as jnp
import numpy as np

import models
import uq
from models.core.quantities import is_stress
from models.paths.element_test import Halt
from models.paths.loading import Loading
from models.solvers.driver.state import Stop
from models.solvers.driver.state_law import void_ratio_range
from studies.common.units import amount_text, stress_text
from studies.soils.soil import Soil

_MOST_LISTED = 6
_NO_LIMIT = 0.01
_REMEDIES = {
    Stop.IMPOSSIBLE_START: "Give a --k0 nearer 1, or a lower --ocr.",
    Stop.NO_STIFFNESS: "Add the unloading modulus to the soil file.",
    Stop.CONTRADICTORY: "Give that stage three constraints that are independent of one another.",
}


def unreachable_points(soil: Soil, test: Loading, status: np.ndarray, unit: str) -> list[str]:
    """A message for each specimen in which the mean parameters cannot reach a point."""
    points, messages = test.points, []
    if status.any() and isinstance(test, models.ElementTest) and not test.is_direct(soil.model):
        return [_halt(soil, test, halt, unit) for halt in test.halts(soil.model, soil.parameters.means)]
    specimens = list(zip(test.sigma3, test.void_ratio or repeat(None), strict=False))
    for sigma3, void_ratio in dict.fromkeys(specimens):
        own = np.repeat([each == (sigma3, void_ratio) for each in specimens], list(map(len, test.at)))
        place = f"sigma3 = {stress_text(sigma3, unit)}"
        if len({ratio for cell, ratio in specimens if cell == sigma3}) > 1:
            place += f" and a void ratio of {void_ratio:g}"
        for code in sorted(set(status[own]) - {uq.Status.OK}):
            loads = _loads(test, points["at"][own & (status == code)].tolist(), unit)
            messages.append(f"At {place}, {_cause(soil, test, sigma3, void_ratio, code, loads, unit)}")
    return messages


def _loads(test: Loading, lost: Sequence[float], unit: str) -> str:
    typed = [amount_text(test.control, at, unit) for at in lost]
    listed = ", ".join(typed) if len(typed) <= _MOST_LISTED else f"{typed[0]} to {typed[-1]}"
    return f"the {test.control.replace('_', ' ')} {listed}"


def _halt(soil: Soil, test: Loading, halt: Halt, unit: str) -> str:
    shown = dict.fromkeys(("axial_strain", "deviator", "mean_stress"))
    where = ", ".join(f"{name.replace('_', ' ')} {amount_text(name, halt.reached[name], unit)}" for name in shown)
    remedy = _REMEDIES.get(halt.reason, "")
    if halt.reason == Stop.INADMISSIBLE:
        minor = min(halt.reached[f"{axis}_stress"] for axis in ("vertical", "intermediate", "lateral"))
        remedy = f"{_needs(soil, minor)}."
    elif halt.reason in (Stop.STARTS_OUT_OF_RANGE, Stop.LEAVES_ITS_RANGE):
        remedy = _out_of_range(soil, halt)
    elif halt.reason == Stop.LIMIT and is_stress(test.control):
        remedy = "Give a lower load, or give strains (--strain) to pass the peak."
    return (
        f"From sigma3 = {stress_text(halt.sigma3, unit)}, with mean parameters, the path stops at {where}: "
        f"{halt.reason.phrase}. It does not reach {_loads(test, halt.lost, unit)}. {remedy}"
    ).strip()


def _out_of_range(soil: Soil, halt: Halt) -> str:
    needs = " and ".join(halt.broken) or "a void ratio above 0"
    text = f"The void ratio is {halt.reached['void_ratio']:.3f}, and {soil.model.name} needs {needs}."
    stress = jnp.array([halt.reached["vertical_stress"], halt.reached["lateral_stress"]])
    if halt.reason == Stop.STARTS_OUT_OF_RANGE and (
        span := void_ratio_range(soil.model.from_values(soil.parameters.means), stress)
    ):
        allowed = f"up to {span[1]:.3f}" if span[0] < _NO_LIMIT else f"from {span[0]:.3f} to {span[1]:.3f}"
        text += f" At this stress, give a void ratio {allowed}."
    return text


def _needs(soil: Soil, sigma3: float) -> str:
    conditions = soil.model.from_values(soil.parameters.means).conditions(jnp.asarray(sigma3))
    return f"{soil.model.name} needs {' and '.join(condition for condition, holds in conditions.items() if not holds)}"


def _cause(soil: Soil, test: Loading, sigma3: float, void_ratio: float | None, code: int, loads: str, unit: str) -> str:
    if code == uq.Status.INADMISSIBLE:
        return (
            f"the mean parameters are inadmissible: {_needs(soil, sigma3)}. "
            "Correct them, or stay within the pressures that they were fitted to."
        )
    if code != uq.Status.BEYOND_FAILURE:
        return f"the mean parameters give no finite result for {loads}. Check the parameters and the unit."
    if test.control == "deviator":
        probe = models.DrainedTriaxial(sigma3, deviator=0, void_ratio=void_ratio)
        peak = float(probe.strength(soil.model, soil.parameters.means)[0])
        return (
            f"{loads} is beyond failure: with mean parameters the peak is {stress_text(peak, unit)}. "
            "Give a lower deviator, or give axial strains (--strain) to pass the peak."
        )
    return (
        f"{loads} is beyond failure: with mean parameters the stress-strain curve has by then turned back on itself "
        "(snapped back), or softened to under 2% of its peak. Give a smaller strain."
    )
