"""First estimates of the parameters of sand and clay hypoplasticity."""

from collections.abc import Mapping

import numpy as np

from models.classical.critical_state.readings import (
    ONLY_BY_FITTING,
    Line,
    critical_line,
    ends_of,
    first_loading,
    settle_ratio,
    starts_of,
)
from models.classical.determination import Determination
from models.classical.procedure import Evidence, Held, Procedure
from models.core.model import SoilModel

_DENSEST_OVER_CRITICAL, _LOOSEST_OVER_CRITICAL, _ROOM = 0.6, 1.15, 0.06
_KAPPA_OVER_LAMBDA = (0.15, 0.35)  # the usual share, and the greatest that leaves alpha_f well above 0


def determine_sand(steps: Determination) -> None:
    settle_ratio(steps, "phi_c")
    line = critical_line(steps)
    _determine_hardness(steps, line)
    values = steps.values

    def at_no_stress(mean_stress: float, void_ratio: float) -> float:
        return void_ratio * np.exp((3 * mean_stress / values["hs"]) ** values["n"])

    specimens = [at_no_stress(*start) for start in starts_of(steps.curves)]
    lowest, highest = values.get("ed0", 0) + _ROOM, values.get("ei0", np.inf) - _ROOM
    steps.settle("ec0", np.clip(at_no_stress(line.mean_stress, line.void_ratio), lowest, highest))
    densest = min(_DENSEST_OVER_CRITICAL * values["ec0"], max(min(specimens) - _ROOM, min(specimens) / 2))
    steps.assume(f"it is taken as about {_DENSEST_OVER_CRITICAL:g} ec0", "ed0", value=densest)
    loosest = max(_LOOSEST_OVER_CRITICAL * values["ec0"], max(specimens) + _ROOM)
    steps.assume(f"it is taken as about {_LOOSEST_OVER_CRITICAL:g} ec0", "ei0", value=loosest)
    steps.assume(ONLY_BY_FITTING, "alpha", "beta")


def _determine_hardness(steps: Determination, line: Line) -> None:
    """On Bauer's curve, the slope of ln e on ln p' is n (3 p' / hs)^n."""
    steps.assume(ONLY_BY_FITTING, "n")
    n, slopes = steps.values["n"], [(line.mean_stress, line.slope / line.void_ratio)]
    for curve in steps.curves.compression:
        stress, strain = first_loading(curve)
        if len(stress) > 1 and strain[-1] > 0:
            fall = (1 + curve.void_ratio) / curve.void_ratio * strain[-1]
            slopes.append((np.sqrt(stress[0] * stress[-1]), fall / np.log(stress[-1] / stress[0])))
    stress, slope = np.array(slopes[1:] or slopes).T
    steps.settle("hs", float(np.exp(np.mean(np.log(3 * stress) + np.log(n / slope) / n))))


def determine_clay(steps: Determination) -> None:
    settle_ratio(steps, "phi_c")
    values, (usual_share, greatest_share) = steps.values, _KAPPA_OVER_LAMBDA
    lines = [first_loading(curve) for curve in steps.curves.compression]
    slopes = [
        np.log((1 - np.interp(stress[-1] / 2, stress, strain)) / (1 - strain[-1]))
        / np.log(min(2, stress[-1] / stress[0]))
        for stress, strain in lines
        if strain[-1] > 0
    ]
    least = values.get("kappa_star", 0) / greatest_share
    if slopes:
        steps.settle("lambda_star", max(float(np.median(slopes)), least))
    steps.assume("there is no isotropic or oedometer test", "lambda_star", value=max(0.08, least))
    if loops := [loop.sigma3 / loop.modulus for curve in steps.curves.compression for loop in curve.loops]:
        steps.settle("kappa_star", min(float(np.median(loops)), greatest_share * values["lambda_star"]))
    steps.assume("there is no unloading", "kappa_star", value=usual_share * values["lambda_star"])

    def intercept(mean_stress: float, void_ratio: float) -> float:
        return float(np.log1p(void_ratio) + values["lambda_star"] * np.log(mean_stress))

    # No specimen starts above the line of first loading, and the critical state has half the stress of that line.
    starts = [intercept(*start) for start in starts_of(steps.curves) if start.void_ratio > 0]
    ends = [intercept(2 * end.mean_stress, end.void_ratio) for end in ends_of(steps.curves) if end.void_ratio > 0]
    ends += [
        intercept(stress[-1], curve.void_ratio - (1 + curve.void_ratio) * strain[-1])
        for curve, (stress, strain) in zip(steps.curves.compression, lines, strict=True)
        if curve.void_ratio > 0
    ]
    if starts:
        steps.settle("N", max(*starts, float(np.median(ends or starts))))
    steps.assume("no test gives a void ratio", "N")
    steps.assume(ONLY_BY_FITTING, "nu")


def _held_for_clay(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    if evidence.void_ratios or "N" in fixed:
        return {}
    why = (
        "no test gives a void ratio, and the strains do not depend on N. Predict with --ocr, and not with --void-ratio"
    )
    return {"N": (evidence.usual("N"), why)}


HYPOPLASTIC_SAND = Procedure(determine_sand)
HYPOPLASTIC_CLAY = Procedure(determine_clay, _held_for_clay)
