"""Lee, Kim and Lee: the void ratios and the dilatancy of Jumunjin sand with silt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.laws.silty import jumunjin
from models.laws.silty.relations import REFERENCE, skeleton_void_ratio
from studies.analyses.reproduce.chapter import Chapter, Check, Figure, Plot, Series, check, span, unprinted

_WATER = 9.80665  # kN/m3
_TABLES = pd.DataFrame(jumunjin.TABLE_1 | jumunjin.TABLE_2, index=pd.Index(jumunjin.SILT))
_SILT_PERCENT = 100 * np.array(jumunjin.SILT)
_UNIT_WEIGHTS = {"e_max": "gamma_d_min", "e_min": "gamma_d_max"}
_PRINTED_FALLS = {"e_max": 37, "e_min": 15}
"""Section 3.1: percent, from no silt to 20%."""
_PRINTED_MOST_DILATANT = 5
"""Section 3.2.3: the silt content, percent."""
_DENSITIES = (0.3, 0.7)
"""Those that the tests aimed at."""
# Half of the last printed digit of Gs, of the unit weight and of the void ratio together.
_ROUNDING = 0.005
_MEAN_STRESSES = (200, 600)


def chapter() -> Chapter:
    return Chapter(
        "Strength and stiffness of silty sand",
        'Lee, Kim and Lee (2006), "Estimation of Non-linear Strength and Stiffness for Silty Sands"',
        _verdict(),
        [*_table_1(), *_table_2(), *_skeleton()],
        _figures(),
        {"What Table 2 implies: Bolton's I_R, which holds from 0 to 4, by Dr and by p' at the peak": _indices()},
    )


def _void_ratios(name: str) -> pd.Series:
    return _TABLES["Gs"] * _WATER / _TABLES[_UNIT_WEIGHTS[name]] - 1


def _fall(name: str) -> float:
    return 100 * (1 - _TABLES[name].iloc[-1] / _TABLES[name].iloc[0])


def _index(density: float, mean_stress: float) -> pd.Series:
    """Eq. 8."""
    return density * (_TABLES["Q"] - np.log(100 * mean_stress / REFERENCE)) - _TABLES["R"]


def _indices() -> pd.DataFrame:
    columns = {f"{d:.0%}, {p} kPa": _index(d, p).to_numpy() for d in _DENSITIES for p in _MEAN_STRESSES}
    return pd.DataFrame({"silt (%)": _SILT_PERCENT, **columns})


def _skeleton_ratios(density: float) -> pd.Series:
    return skeleton_void_ratio(_TABLES["e_max"] - density * (_TABLES["e_max"] - _TABLES["e_min"]), _TABLES.index.values)


def _table_1() -> Iterator[Check]:
    reason = "The row's Gs, unit weight and void ratio disagree by more than their rounding. One is misprinted."
    for name, weight in _UNIT_WEIGHTS.items():
        for silt, ours in _void_ratios(name).items():
            quantity = f"{name} from Gs and {weight}, silt {silt:.0%}"
            yield check("Table 1", quantity, _TABLES.at[silt, name], ours, _ROUNDING, reason)
    for silt, row in _TABLES.dropna(subset="Cu").iterrows():
        yield check(
            "Table 1", f"Cu = D60/D10, silt {silt:.0%}", row["Cu"], row["D60"] / row["D10"], 0.005, "A misprint."
        )
    swapped = "The text gives the two reductions in the wrong order."
    for name, printed in _PRINTED_FALLS.items():
        yield check("Table 1", f"fall of {name} from no silt to 20%", printed, _fall(name), 0.5, swapped, "%")


def _table_2() -> Iterator[Check]:
    reason = "The paper ranks the mixtures by Q alone. R counts too, and here it reverses the order."
    for density in _DENSITIES:
        quantity = f"silt content that dilates most, Dr {density:.0%}"
        ours = 100 * _index(density, REFERENCE).idxmax()  # the stress shifts every row alike
        yield check("Table 2", quantity, _PRINTED_MOST_DILATANT, ours, 0.5, reason, "%")


def _skeleton() -> Iterator[Check]:
    reason = (
        f"The paper only plots these. Above the clean sand's e_max, {jumunjin.CLEAN_E_MAX}, the grains do not touch."
    )
    for density in _DENSITIES:
        for silt, ratio in _skeleton_ratios(density).items():
            yield unprinted(
                "Eq. 11, from Table 1", f"skeleton void ratio, Dr {density:.0%}, silt {silt:.0%}", ratio, reason
            )


def _loses_contact(density: float) -> str:
    beyond = _skeleton_ratios(density) > jumunjin.CLEAN_E_MAX
    return f"from {beyond.idxmax():.0%} silt" if beyond.any() else "in no mixture"


def _verdict() -> list[str]:
    gaps = pd.concat({name: (_void_ratios(name) - _TABLES[name]).abs() for name in _UNIT_WEIGHTS})
    apart = ", ".join(f"{name} at {silt:.0%} silt ({gap:.3f})" for (name, silt), gap in gaps[gaps > _ROUNDING].items())
    floating = " and ".join(f"{_loses_contact(density)} at Dr {density:.0%}" for density in _DENSITIES)
    most = " and ".join(f"{_index(d, REFERENCE).idxmax():.0%} silt at Dr {d:.0%}" for d in _DENSITIES)
    return [
        f"{(gaps <= _ROUNDING).sum()} of Table 1's {len(gaps)} void ratios follow from its Gs and unit weights within "
        f"rounding. Further off are {apart}. With 20% of silt, e_max falls by {_fall('e_max'):.0f}% and e_min by "
        f"{_fall('e_min'):.0f}%, which the text gives in the other order.",
        f"Table 2's Q and R cannot be fitted again, since the peaks are only plotted. They imply most dilatancy with "
        f"{most}, and an I_R of {span(_indices().iloc[:, 1:].to_numpy().ravel(), '{:.2f}')} for p' from "
        f"{_MEAN_STRESSES[0]} to {_MEAN_STRESSES[-1]} kPa.",
        f"The skeleton void ratio passes the clean sand's e_max {floating}, and the sand grains then lose contact. "
        "The paper tabulates no f, g, Cg or critical angle, so none of its curves can be computed.",
    ]


def _figures() -> list[Figure]:
    limits = []
    for colour, name in enumerate(_UNIT_WEIGHTS):
        limits += [
            Series(f"{name}, printed", _SILT_PERCENT, _TABLES[name], colour, "x--"),
            Series(f"{name}, ours", _SILT_PERCENT, _void_ratios(name), colour, ".-"),
        ]
    skeleton = [Series(f"Dr {d:.0%}", _SILT_PERCENT, _skeleton_ratios(d), k, ".-") for k, d in enumerate(_DENSITIES)]
    skeleton.append(Series("clean sand's e_max", _SILT_PERCENT[[0, -1]], [jumunjin.CLEAN_E_MAX] * 2, 6, ":"))
    stress = _MEAN_STRESSES[0]
    index = [Series(f"Dr {d:.0%}", _SILT_PERCENT, _index(d, stress), k, ".-") for k, d in enumerate(_DENSITIES)]
    plots = [
        Plot("Figure 1", "silt (%)", "void ratio", limits),
        Plot("Eq. 11", "silt (%)", "skeleton void ratio", skeleton),
        Plot(f"Eq. 8, at p' = {stress} kPa", "silt (%)", "I_R", index),
    ]
    return [Figure("Figure 1, and what the tables imply", "The other figures show readings with no table.", plots)]
