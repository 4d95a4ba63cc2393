"""First estimates of SANISAND's parameters, and those that monotonic tests cannot give."""

from collections.abc import Mapping

import numpy as np

from models.classical.critical_state.readings import (
    ELASTIC_OVER_SECANT,
    ONLY_BY_FITTING,
    USUAL_REFERENCE,
    critical_line,
    critical_ratio,
    limit_to,
    settle_power_law,
    settle_ratio,
    settle_typical,
    shear_moduli,
    starts_of,
)
from models.classical.determination import Determination
from models.classical.procedure import Evidence, Held, Procedure
from models.core.model import SoilModel
from models.laws.sanisand import HARDIN

_NO_CYCLES = (
    "only cycles of load bring the fabric into play, and a fit uses first loading alone. This is Toyoura sand's value"
)


def determine_sanisand(steps: Determination) -> None:
    settle_ratio(steps, "Mc")
    steps.assume(ONLY_BY_FITTING, "c", value=3 / (3 + steps.values["Mc"]))
    steps.assume(ONLY_BY_FITTING, "nu", "m", "h0", "nb", "A0", "nd", "z_max", "cz")
    line, values = critical_line(steps), steps.values
    reference = values.get("pa", USUAL_REFERENCE)
    settle_power_law(steps, line, ("ec0", "lambda_c", "xi"), reference)
    limit_to(steps, "ch", 0.8 / max(values["ec0"], *(start.void_ratio for start in starts_of(steps.curves))))
    numbers = [
        ELASTIC_OVER_SECANT * modulus * (1 + e) / (HARDIN - e) ** 2 / np.sqrt(reference * mean)
        for (mean, e), modulus in shear_moduli(steps.curves)
    ]
    settle_typical(steps, "G0", numbers)


def _held(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    held = {
        "m": (0.01, "the elastic range is too small for these tests to show. This is Toyoura sand's value"),
        "z_max": (4.0, _NO_CYCLES),
        "cz": (600.0, _NO_CYCLES),
        "pa": (USUAL_REFERENCE, "it only sets the stress to which the other parameters refer"),
    }
    if all(curve.sign > 0 for curve in evidence.curves.undrained):
        ratio = fixed.get("Mc") or critical_ratio(evidence.curves) or evidence.usual("Mc")
        held["c"] = (
            3 / (3 + ratio),
            "there is no extension test, so the friction angle in extension is taken as that in compression",
        )
    return {name: each for name, each in held.items() if name not in fixed}


SANISAND = Procedure(determine_sanisand, _held)
