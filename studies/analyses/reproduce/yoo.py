"""Yoo: four ways to Duncan and Chang's hyperbola, for five compacted weathered soils."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.core.stress import PA
from models.laws.duncan_chang.axial import DuncanChangAxial
from studies.analyses.reproduce.chapter import Chapter, Check, Figure, Plot, Series, check, span
from studies.published import yoo

_TESTS = [f"site {site}, {sigma3} kPa" for site, sigma3 in yoo.TABLE_3.index]
_ROUNDING = 0.005
_ROUNDED = "The figures that it is worked from are printed to three digits."
_MODULI = {"Ei": "b", "q_ult": "a"}
_WHOLE_CURVE, _TWO_POINTS = (yoo.TABLE_2, yoo.TABLE_3), (yoo.TABLE_5_AT_70, yoo.TABLE_5_AT_68)


def chapter() -> Chapter:
    sites = site_parameters()
    tables = {"Table 2": yoo.TABLE_2, "Table 3": yoo.TABLE_3}
    tables |= {"Table 5, 70% and 95%": yoo.TABLE_5_AT_70, "Table 5, 68% and 95%": yoo.TABLE_5_AT_68}
    checks = [*_percentages(), *(each for item, table in tables.items() for each in _moduli(item, table)), *_table_4()]
    return Chapter(
        "Duncan-Chang's hyperbola for weathered soil",
        'Yoo (2018), "Study on the Estimation of Duncan & Chang Model Parameters"',
        _verdict(),
        checks,
        _figures(sites),
        {"Parameters from Table 3: the soils yoo-a to yoo-e (c in kPa, phi0 in degrees)": sites.reset_index()},
    )


def site_parameters() -> pd.DataFrame:
    """From Table 3: a power law through Ei, a straight envelope through qf, and the mean Rf."""
    rows = {}
    for site in yoo.SITES:
        tests = yoo.TABLE_3.loc[site]
        sigma3 = tests.index.to_numpy(float)
        n, log_k = np.polyfit(np.log(sigma3 / PA), np.log(tests["Ei"] / PA), 1)
        slope, intercept = np.polyfit(sigma3, tests["qf"], 1)
        angle = np.arcsin(slope / (2 + slope))
        cohesion = intercept * (1 - np.sin(angle)) / (2 * np.cos(angle))
        rows[site] = {"K": np.exp(log_k), "n": n, "Rf": tests["Rf"].mean(), "c": cohesion, "phi0": np.degrees(angle)}
    return pd.DataFrame(rows).T.rename_axis("site")


def _gap(tables: tuple[pd.DataFrame, pd.DataFrame], name: str) -> float:
    """Percent by which the first gives more: the slope, through the origin, of one against the other."""
    y, x = (table[name] for table in tables)
    return 100 * (x @ y / (x @ x) - 1)


def _mean_gap(tables: tuple[pd.DataFrame, pd.DataFrame], name: str) -> float:
    return 100 * ((tables[0][name] / tables[1][name]).mean() - 1)


def _percentages() -> Iterator[Check]:
    item = "Conclusions"
    for point, printed in yoo.STRESS_LEVELS.items():
        levels = 100 * yoo.TABLE_4[f"level_{point}"]
        for name, theirs, ours in zip(("mean", "sd"), printed, (levels.mean(), levels.std()), strict=True):
            yield check(item, f"{name} of the stress level at {point}", theirs, ours, 0.1, _ROUNDED, "%")
    for title, tables, gaps in (
        ("70% against 68%", _TWO_POINTS, yoo.TWO_POINT_GAPS),
        ("whole curve against middle range", _WHOLE_CURVE, yoo.WHOLE_CURVE_GAPS),
    ):
        for name, stated in gaps.items():
            reason = (
                "The other three percentages match the slope of a line through the origin, but this one does not. "
                f"Nor does it match the mean ratio, which gives {_mean_gap(tables, name):+.1f}%."
            )
            yield check(item, f"{name}, {title}", stated, _gap(tables, name), 0.1, reason, "%")


def _compared(item: str, name: str, printed: pd.Series, ours: pd.Series, reason: str, unit: str = "") -> list[Check]:
    return [
        check(item, f"{name}, {test}", theirs, value, _ROUNDING * theirs, reason, unit)
        for test, theirs, value in zip(_TESTS, printed, ours, strict=True)
    ]


def _moduli(item: str, table: pd.DataFrame) -> Iterator[Check]:
    for name, coefficient in _MODULI.items():
        yield from _compared(item, f"{name} = 1/{coefficient}", table[name], 1 / table[coefficient], _ROUNDED, "kPa")
    if "Rf" in table:
        yield from _compared(item, "Rf = a qf", table["Rf"], table["a"] * table["qf"], _ROUNDED)


def _line_through_points() -> dict[str, pd.Series]:
    points = yoo.TABLE_4
    a = (points["ratio_C"] - points["ratio_B"]) / (points["strain_C"] - points["strain_B"])
    return {"a": a, "b": points["ratio_B"] - a * points["strain_B"]}


def _table_4() -> Iterator[Check]:
    points = yoo.TABLE_4
    for point in "BC":
        level = points[f"strain_{point}"] / points[f"ratio_{point}"] / points["qf"]
        yield from _compared("Table 4", f"stress level at {point}", points[f"level_{point}"], level, _ROUNDED)
    reason = "The points are printed to three digits, and a line through two of them magnifies that rounding."
    for name, values in _line_through_points().items():
        yield from _compared("Table 3, from Table 4's points", name, yoo.TABLE_3[name], values, reason, "1/kPa")


def _verdict() -> list[str]:
    levels = [100 * yoo.TABLE_4[f"level_{point}"] for point in "BC"]
    worst = max((values / yoo.TABLE_3[name] - 1).abs().max() for name, values in _line_through_points().items())
    return [
        f"Table 4 gives stress levels of {' and '.join(f'{each.mean():.1f} +- {each.std():.1f}%' for each in levels)}, "
        f"and its points give Table 3's a and b within {worst:.1%}.",
        f"As slopes through the origin, Duncan's two points change Ei by {_gap(_TWO_POINTS, 'Ei'):+.2f}% (printed: "
        f"{yoo.TWO_POINT_GAPS['Ei']:+.1f}%) and q_ult by {_gap(_TWO_POINTS, 'q_ult'):+.2f}% "
        f"({yoo.TWO_POINT_GAPS['q_ult']:+.1f}%), and a fit to the whole curve changes q_ult by "
        f"{_gap(_WHOLE_CURVE, 'q_ult'):+.2f}% ({yoo.WHOLE_CURVE_GAPS['q_ult']:+.1f}%). The printed "
        f"{yoo.WHOLE_CURVE_GAPS['Ei']:+.1f}% for its Ei does not come out: the slope gives "
        f"{_gap(_WHOLE_CURVE, 'Ei'):+.1f}%, and the mean ratio {_mean_gap(_WHOLE_CURVE, 'Ei'):+.1f}%.",
        "The paper gives no K, n, c or phi: the built-in soils are our regressions on Table 3. It gives no bulk "
        f"modulus either, so they predict no volume change. Rf runs from {span(yoo.TABLE_3['Rf'], '{:.2f}')} among the "
        "tests, mostly rising with pressure, which a single Rf for each site cannot follow.",
    ]


def _against(tables: tuple[pd.DataFrame, pd.DataFrame], x_label: str, y_label: str) -> list[Plot]:
    plots = []
    for name in _MODULI:
        y, x = (table[name].to_numpy() / 1000 for table in tables)
        ends, slope = np.array([0, x.max()]), 1 + _gap(tables, name) / 100
        lines = [Series("equal", ends, ends, 6, ":"), Series(f"slope {slope:.3f}", ends, slope * ends, 1)]
        plots.append(Plot(f"{name} (MPa)", x_label, y_label, [Series("tests", x, y, 0, "o"), *lines]))
    return plots


def _site_curves(site: str, values: pd.Series) -> Plot:
    model, series = DuncanChangAxial.from_values({**values, "dphi": 0}), []
    strain = np.linspace(0, 1.3 * yoo.TABLE_4.loc[site, "strain_C"].max(), 80)
    for sigma3, test in yoo.TABLE_3.loc[site].iterrows():
        points = yoo.TABLE_4.loc[site, sigma3]
        series += [
            Series("Table 3", 100 * strain, np.minimum(strain / (test["a"] * strain + test["b"]), test["qf"]), 6, "--"),
            Series("Table 4", 100 * points[["strain_B", "strain_C"]], points[["q_B", "q_C"]], 6, "o"),
            Series(f"yoo-{site.lower()}", 100 * strain, model.deviator(sigma3, strain)),  # type: ignore[arg-type]
        ]
    return Plot(f"Site {site}", "axial strain (%)", "deviator (kPa)", series)


def _figures(sites: pd.DataFrame) -> list[Figure]:
    fitted = "The line is fitted through the origin."
    return [
        Figure("Figure 10: the range of the regression", fitted, _against(_WHOLE_CURVE, "middle range", "whole curve")),
        Figure("Figure 16: the two points", fitted, _against(_TWO_POINTS, "68% and 95%", "70% and 95%")),
        Figure(
            "After Figure 15: each test's hyperbola, and the site's built-in soil",
            "At 150, 300 and 600 kPa. The measured curves are only plotted in the paper, apart from Table 4's points.",
            [_site_curves(site, values) for site, values in sites.iterrows()],
        ),
    ]
