"""First estimates of NorSand's parameters."""

from collections.abc import Mapping

import numpy as np

from models.classical.critical_state.readings import (
    ELASTIC_OVER_SECANT,
    ONLY_BY_FITTING,
    USUAL_REFERENCE,
    critical_line,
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


def determine_norsand(steps: Determination) -> None:
    settle_ratio(steps, "M_tc")
    line, values = critical_line(steps), steps.values
    reference = values.get("p_ref", USUAL_REFERENCE)
    if "Gamma" in steps.parameters:
        steps.settle("lambda", line.slope)
        steps.settle("Gamma", line.void_ratio + values["lambda"] * np.log(line.mean_stress))
    else:
        settle_power_law(steps, line, ("Ca", "Cb", "Cc"), reference)
    limit_to(steps, "chi_tc", 0.4 * values["M_tc"] / values.get("lambda", line.slope))
    steps.assume(ONLY_BY_FITTING, "N", "m", "nu")
    moduli = shear_moduli(steps.curves)
    at_reference = [modulus * (reference / start.mean_stress) ** values["m"] for start, modulus in moduli]
    settle_typical(steps, "G_ref", [ELASTIC_OVER_SECANT * each for each in at_reference])
    settle_typical(steps, "H0", [ELASTIC_OVER_SECANT * modulus / start.mean_stress for start, modulus in moduli])
    loosest = max(
        e - line.void_ratio + line.slope * np.log(mean / line.mean_stress) for mean, e in starts_of(steps.curves)
    )
    limit_to(steps, "Hy", 0.5 * values["H0"] / max(loosest, 0.05))


def _held(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    why = {
        "p_ref": "it only sets the stress to which G_ref refers",
        "S": "with this value the softening term acts in undrained loading and not in drained loading. Use the same "
        "setting in any other program",
    }
    return {name: (model.parameters()[name].default or 0.0, why[name]) for name in why if name not in fixed}


NORSAND = Procedure(determine_norsand, _held)
