"""Song: earth pressure at rest in dry sand, under cycles of vertical stress."""

import math
from collections.abc import Iterator

import jax
import numpy as np
import pandas as pd

from models.laws.k0 import song_tables as tables
from models.laws.k0.seed_duncan import SeedDuncan
from studies.analyses.reproduce.chapter import Chapter, Check, Figure, Plot, Series, check, span

_DENSITIES = [f"Dr {density:.0%}" for density in tables.DENSITIES]
# The paper gives no K0 for programmes 7 to 9, so they take programme 4's.
_K0 = tables.TABLE_9_K0[4]
_FIRST_CYCLE = {7: 1, 8: 1, 9: 10}
_BETA = 1.0
_WITHIN = 0.02
_POINTS_IN_A_LEG = 20
_COMPILED_LENGTH = 2048
_follow = jax.jit(SeedDuncan.horizontal_stress)
_DENSIFIES = "The real sand changes from cycle to cycle, and the model's parameters do not."


def chapter() -> Chapter:
    cycles = {(number, side): _cycles(number, side) for number in _FIRST_CYCLE for side in range(len(_DENSITIES))}
    checks = [*_table_8(), *_table_9(), *_tables_10_and_11(cycles)]
    return Chapter(
        "K0 under load cycles",
        'Song (2004), "A Study on Measuring the Coefficient of Earth Pressure at Rest II"',
        _verdict(cycles),
        checks,
        _figures(cycles),
        {
            "The Seed-Duncan parameters used: K0 from Table 9, alpha from Table 10's first row": pd.DataFrame(
                [{"programme": number, "density": _DENSITIES[side], **_values(number, side)} for number, side in cycles]
            )
        },
    )


def _values(programme: int, side: int) -> dict[str, float]:
    return {"K0": _K0[side], "alpha": tables.TABLE_10[programme, _FIRST_CYCLE[programme]][0][side], "beta": _BETA}


def _horizontal(programme: int, side: int, vertical: np.ndarray) -> np.ndarray:
    """In the unit of `vertical`: the model has no scale of stress."""
    # Holding the last stress changes nothing, and with one length the model is compiled once.
    padded = np.pad(vertical, (0, -len(vertical) % _COMPILED_LENGTH), mode="edge")
    found = _follow(SeedDuncan.from_values(_values(programme, side)), padded, np.ones_like(padded))
    return np.asarray(found)[: len(vertical)]


def _cycles(programme: int, side: int) -> pd.DataFrame:
    """By cycle: the exponent of unloading, shifted onto the K0 line as in eq. 8, and the secant slope of reloading."""
    vertical, k0 = np.array(tables.PROGRAMMES[programme]), _K0[side]
    horizontal = _horizontal(programme, side, vertical)
    top, bottom, end = slice(0, -1, 2), slice(1, None, 2), slice(2, None, 2)
    shift = horizontal[top] - k0 * vertical[top]
    exponent = np.log((horizontal[bottom] - shift) / (k0 * vertical[bottom])) / np.log(vertical[top] / vertical[bottom])
    slope = (horizontal[end] - horizontal[bottom]) / (vertical[end] - vertical[bottom])
    return pd.DataFrame({"alpha*": exponent, "m_r*": slope}, index=np.arange(len(slope)) + 1)


def _table_8() -> Iterator[Check]:
    mislabelled = "The table prints Kon itself under this name. Ours is three quarters of Table 9's mean Kon."
    constant = "Ours is Mayne and Kulhawy's 0.75 K0, a constant. The measured slope falls with the cycles."
    for side, density in enumerate(_DENSITIES):
        k0 = float(np.mean([pair[side] for pair in tables.TABLE_9_K0.values()]))
        yield check("Table 8", f"3/4 Kon, {density}", tables.TABLE_8_K0[side], 0.75 * k0, _WITHIN, mislabelled)
        for cycle, slopes in tables.TABLE_8.items():
            quantity = f"measured m_r, cycle {cycle}, {density}"
            yield check("Table 8", quantity, slopes[side], 0.75 * tables.TABLE_8_K0[side], _WITHIN, constant)


def _table_9() -> Iterator[Check]:
    jaky = "Ours is Jaky's 1 - sin phi, which lies under the measured value."
    sine = "Ours is Mayne and Kulhawy's sin phi. The measured values scatter about it."
    for side, density in enumerate(_DENSITIES):
        for programme, k0 in tables.TABLE_9_K0.items():
            quantity = f"measured Kon, programme {programme}, {density}"
            yield check("Table 9", quantity, k0[side], 1 - tables.SIN_PHI[side], _WITHIN, jaky)
        for (programme, loop), alpha in tables.TABLE_9.items():
            quantity = f"measured alpha, programme {programme}, loop {loop}, {density}"
            yield check("Table 9", quantity, alpha[side], tables.SIN_PHI[side], _WITHIN, sine)


def _tables_10_and_11(cycles: dict[tuple[int, int], pd.DataFrame]) -> Iterator[Check]:
    calculated = {
        "alpha*": "It does not reproduce. Eq. 6 is misprinted, and the stresses that Song put into it are not printed.",
        "m_r*": "Song's secant seems to start from his measured stress after unloading, which is not printed. Ours "
        "starts from the model's, with K0 taken from another programme.",
    }
    for table, name, rows in (("Table 10", "alpha*", tables.TABLE_10), ("Table 11", "m_r*", tables.TABLE_11)):
        for kind, column, reason in (("calculated", 1, calculated[name]), ("measured", 0, _DENSIFIES)):
            for side, density in enumerate(_DENSITIES):
                for (programme, cycle), printed in rows.items():
                    is_input = (name, kind, cycle) == ("alpha*", "measured", _FIRST_CYCLE[programme])
                    if not (is_input or math.isnan(printed[column][side])):
                        quantity = f"{name}, programme {programme}, cycle {cycle}, {density}"
                        ours = cycles[programme, side].at[cycle, name]
                        yield check(f"{table}, {kind}", quantity, printed[column][side], ours, _WITHIN, reason)


def _printed(rows: dict, column: int, side: int = 0) -> np.ndarray:
    """Programme 8's, cycle by cycle."""
    return np.array([pairs[column][side] for (programme, _), pairs in rows.items() if programme == 8])


def _verdict(cycles: dict[tuple[int, int], pd.DataFrame]) -> list[str]:
    eighth = cycles[8, 0]
    ninth = [
        cycles[9, side].at[cycle, "m_r*"] - printed
        for (programme, cycle), (_, calculated) in tables.TABLE_11.items()
        for side, printed in enumerate(calculated)
        if programme == 9
    ]
    values = ", ".join(f"{name} = {value:g}" for name, value in _values(8, 0).items())
    gap = np.abs(eighth["m_r*"] - _printed(tables.TABLE_11, 1)).max()
    excess = [
        k0 - (1 - sine) for pair in tables.TABLE_9_K0.values() for k0, sine in zip(pair, tables.SIN_PHI, strict=True)
    ]
    return [
        f"With {values}, Seed and Duncan's model gives programme 8 the reloading slopes "
        f"{', '.join(f'{slope:.3f}' for slope in eighth['m_r*'])}, all within {gap:.3f} of Table 11's calculated ones. "
        "The paper prints no K0 for this programme, so that of programme 4 is used.",
        f"In programme 9, which repeats each loop ten times, our slopes exceed the calculated ones by "
        f"{span(ninth, '{:.2f}')}: the sand goes on changing over the repeats, and the model does not.",
        f"Table 10's later alpha* does not reproduce: for programme 8 ours is {span(eighth['alpha*'][1:], '{:.2f}')}, "
        f"against {span(_printed(tables.TABLE_10, 1)[1:], '{:.2f}')} calculated and "
        f"{span(_printed(tables.TABLE_10, 0)[1:], '{:.2f}')} measured.",
        f"Tables 8 and 9 are measurements, and are set against the usual formulas. Jaky's K0 is "
        f"{span(excess, '{:.2f}')} under the measured one. What Table 8 prints as 3/4 Kon is Kon itself.",
    ]


def _path(programme: int) -> Plot:
    turns = np.array([tables.PROGRAMMES[programme][0] / 100, *tables.PROGRAMMES[programme]])
    vertical = np.geomspace(turns[:-1], turns[1:], _POINTS_IN_A_LEG, axis=1).ravel()
    ends = np.array([0, vertical.max()])
    series = [
        Series("Seed-Duncan", vertical, _horizontal(programme, 0, vertical)),
        Series("K0 line", ends, _K0[0] * ends, 6, ":"),
    ]
    return Plot(f"Programme {programme}", "vertical stress (kgf/cm2)", "horizontal stress (kgf/cm2)", series)


def _by_cycle(name: str, rows: dict, ours: pd.DataFrame, side: int) -> Plot:
    series = [
        Series("measured", ours.index, _printed(rows, 0, side), 6, "o"),
        Series("Song's calculation", ours.index, _printed(rows, 1, side), 1, "x--"),
        Series("ours", ours.index, ours[name], 0, ".-"),
    ]
    return Plot(_DENSITIES[side], "cycle", name, series)


def _figures(cycles: dict[tuple[int, int], pd.DataFrame]) -> list[Figure]:
    slopes = []
    for side, density in enumerate(_DENSITIES):
        numbers = list(tables.TABLE_8)
        slopes += [
            Series(f"measured, {density}", numbers, [pair[side] for pair in tables.TABLE_8.values()], side, "o-"),
            Series(f"0.75 K0, {density}", numbers, [0.75 * tables.TABLE_8_K0[side]] * len(numbers), side, ":"),
        ]
    return [
        Figure(
            "After Figures 6 to 8: stress paths",
            f"As the model gives them, for {_DENSITIES[0]}. The measured paths are only plotted in the paper.",
            [_path(programme) for programme in _FIRST_CYCLE],
        ),
        Figure("Figure 10: reloading in programme 3", "From Table 8.", [Plot("", "cycle", "m_r", slopes)]),
        *(
            Figure(title, caption, [_by_cycle(name, rows, cycles[8, side], side) for side in range(len(_DENSITIES))])
            for title, caption, name, rows in (
                ("Figure 16: unloading in programme 8", "From Table 10.", "alpha*", tables.TABLE_10),
                ("Figure 17: reloading in programme 8", "From Table 11.", "m_r*", tables.TABLE_11),
            )
        ),
    ]
