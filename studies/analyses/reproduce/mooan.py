"""Lee, Lee and Oh: Lade's parameters for Mooan clay, from cubical and from cylindrical tests."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

import models
from studies.analyses.reproduce.chapter import Chapter, Check, Figure, Plot, Series, check, unprinted
from studies.common.units import from_kpa, to_kpa
from studies.published import mooan
from studies.soils.library import load_soil
from studies.soils.soil import Soil

_CELLS_KGF_CM2 = (1, 3, 5)
_STRAINS = np.linspace(0, 1, 21)[1:] ** 2 * 0.15
_CONSIDERABLE = 0.3
_ONLY_PLOTTED = "The paper only plots its tests, so there is no number to set against this."


def chapter() -> Chapter:
    soils = [load_soil(name) for name in mooan.SOILS]
    sets = pd.DataFrame({soil.name: soil.parameters.means for soil in soils}).rename_axis("parameter")
    sets["difference over mean"] = (sets.iloc[:, 1] - sets.iloc[:, 0]).abs() / sets.mean(axis=1).abs()
    sets = sets.sort_values("difference over mean", ascending=False)
    differing = list(sets.index[sets["difference over mean"] > _CONSIDERABLE])
    curves = {soil.name: _undrained(soil) for soil in soils}
    angles = {soil.name: _friction_angle(soil) for soil in soils}
    strengths = {name: np.nanmax(curve["deviator"][0]) for name, curve in curves.items()}

    others = ", ".join(name for name in differing if name not in mooan.SAID_TO_DIFFER)
    named = " and ".join(mooan.SAID_TO_DIFFER)
    checks = [
        *_table_1(),
        *_tables_2_and_3(soils, angles, strengths),
        check(
            "Conclusion",
            f"parameters that differ by over {_CONSIDERABLE:.0%} of their mean",
            len(mooan.SAID_TO_DIFFER),
            len(differing),
            0,
            f"The paper names {named}, but gives no criterion. By this criterion, {others} differ too.",
        ),
    ]
    verdict = [
        f"The paper prints two sets of parameters and no computed result, so little can be checked. It names {named} "
        f"as differing between the sets; those that differ by over {_CONSIDERABLE:.0%} are {', '.join(differing)}.",
        f"The sets describe unlike soils. From {_CELLS_KGF_CM2[0]} kgf/cm2, "
        + ", and ".join(
            f"{name} has a drained friction angle of {angles[name]:.1f} degrees and reaches a deviator of "
            f"{strengths[name]:.2f} kgf/cm2 undrained"
            for name in curves
        )
        + ". The undrained figures depend on our reading of the collapse law, which the paper does not state for "
        "clay. `soiluq contrast` splits the difference among the parameters.",
    ]
    return Chapter(
        "Lade's double surface for Mooan clay",
        'Lee, Lee and Oh, "A Behavior of Clayey Foundation Using Elasto-plastic Constitutive Model"',
        verdict,
        checks,
        [_figure(curves)],
        {"Tables 2 and 3": sets.reset_index()},
    )


def _table_1() -> Iterator[Check]:
    liquid, plastic, index = mooan.PRINTED_PLASTICITY.values()
    yield check("Table 1", "plasticity index, from the limits", index, liquid - plastic, 0.5, "A misprint.", "%")
    solids, water, density = mooan.PRINTED_STATE.values()
    reason = "Ours is that of a saturated clay with the printed Gs and water content. The table gives no saturation."
    yield check("Table 1", "density", density, solids * (1 + water) / (1 + solids * water), 0.05, reason, "g/cm3")


def _tables_2_and_3(soils: Sequence[Soil], angles: dict[str, float], strengths: dict[str, float]) -> Iterator[Check]:
    cell = f"from {_CELLS_KGF_CM2[0]} kgf/cm2"
    for item, soil in zip(("Table 2, cubical", "Table 3, cylindrical"), soils, strict=True):
        count, reason = len(soil.model.parameters()), "Our form of the model has a different number of parameters."
        yield check(item, "parameters that the model needs", mooan.PRINTED_PARAMETER_COUNT, count, 0, reason)
        yield unprinted(item, f"drained friction angle {cell}", angles[soil.name], _ONLY_PLOTTED, "deg")
        quantity = f"greatest undrained deviator {cell}, to {_STRAINS[-1]:.0%} strain"
        yield unprinted(item, quantity, strengths[soil.name], _ONLY_PLOTTED, "kgf/cm2")


def _friction_angle(soil: Soil) -> float:
    cell = to_kpa(_CELLS_KGF_CM2[0], "kgf/cm2")
    (peak,) = models.DrainedTriaxial(cell, deviator=[0]).strength(soil.model, soil.parameters.means)
    return float(np.degrees(np.arcsin(peak / (peak + 2 * cell))))


def _undrained(soil: Soil) -> dict[str, np.ndarray]:
    """(cell pressure, strain) tables, in kgf/cm2."""
    test = models.ElementTest("undrained", to_kpa(_CELLS_KGF_CM2, "kgf/cm2"), strain=_STRAINS)
    found = test.response(soil.model)(soil.parameters.means)
    return {
        name: from_kpa(np.reshape(found[name], (len(_CELLS_KGF_CM2), -1)), "kgf/cm2")
        for name in ("deviator", "pore_pressure")
    }


def _figure(curves: dict[str, dict[str, np.ndarray]]) -> Figure:
    plots = [
        Plot(
            title.capitalize(),
            "axial strain (%)",
            f"{title} (kgf/cm2)",
            [
                Series(name, np.append(0, 100 * _STRAINS), np.append(0, values), colour)
                for colour, (name, curve) in enumerate(curves.items())
                for values in curve[title.replace(" ", "_")]
            ],
        )
        for title in ("deviator", "pore pressure")
    ]
    cells = ", ".join(map(str, _CELLS_KGF_CM2))
    caption = f"What each set predicts from {cells} kgf/cm2. The paper's figures show measured curves, with no table."
    return Figure("For comparison with Figures 5 and 7: undrained compression", caption, plots)
