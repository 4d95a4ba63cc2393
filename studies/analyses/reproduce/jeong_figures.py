"""Jeong, Song and Kim's Figures 3 to 5, redrawn from their Table 6 and from our moments."""

from collections.abc import Mapping

import numpy as np

from studies.analyses.reproduce.chapter import Figure, Matrix, Plot, Series
from studies.analyses.reproduce.jeong_moments import (
    AXIAL,
    CELLS,
    DEVIATORS,
    DOUBLE,
    MATRICES,
    NAMES,
    SINGLE,
    VOLUMETRIC,
    Linearised,
    printed_means,
)
from studies.published.baekma import PRINTED_COV, PRINTED_SD_PERCENT

_CURVES = {f"sigma3 = {cell:g} kgf/cm2": np.flatnonzero(cell == CELLS) for cell in np.unique(CELLS)}
_AXIAL_LABEL, _DEVIATOR_LABEL = "axial strain (%)", "deviator (kgf/cm2)"
_SOURCES = "Dashed lines are Table 6; solid lines have exact derivatives and the nearest valid matrix."


def figures(ours: Mapping[str, Linearised], imitation: Linearised) -> list[Figure]:
    def each_curve(x_label: str, y_label: str, series: list[Series]) -> list[Plot]:
        return [
            Plot(title, x_label, y_label, [s._replace(x=np.take(s.x, rows), y=np.take(s.y, rows)) for s in series])
            for title, rows in _CURVES.items()
        ]

    band = f"The mean, with dotted lines one sd to each side. {_SOURCES}"
    return [
        Figure(
            "Why the verdict changes: sd of the double surface's axial strain",
            "Derivatives that hold the plastic work fixed follow Table 6 far better than the exact ones, though not "
            "closely. A line has a gap where the variance comes out negative.",
            each_curve(_DEVIATOR_LABEL, "sd of axial strain (%)", _causes(ours[DOUBLE], imitation)),
        ),
        Figure("Figure 3: COV of axial strain", _SOURCES, each_curve(_AXIAL_LABEL, "COV", _covs(ours, AXIAL))),
        Figure(
            "Figure 4: COV of volumetric strain", _SOURCES, each_curve(_AXIAL_LABEL, "COV", _covs(ours, VOLUMETRIC))
        ),
        *(
            Figure(
                f"Figure 5: {NAMES[soil]}, {title}", band, each_curve(_AXIAL_LABEL, label, _bands(soil, each, output))
            )
            for soil, each in ours.items()
            for output, title, label in (
                (AXIAL, "scatter of axial strain", _DEVIATOR_LABEL),
                (VOLUMETRIC, "scatter of volumetric strain", "volumetric strain (%)"),
            )
        ),
        *(
            Figure(
                f"{table}: correlations of the {NAMES[soil]}",
                str(ours[soil].soil.parameters.repairs[0]),
                [Matrix(MATRICES[name], ours[soil].matrix(name)) for name in ("printed", "nearest", "keep-pairs")],
            )
            for soil, table in ((DOUBLE, "Table 4"), (SINGLE, "Table 5"))
        ),
    ]


def _causes(double: Linearised, imitation: Linearised) -> list[Series]:
    return [
        Series("Table 6", DEVIATORS, PRINTED_SD_PERCENT[DOUBLE, AXIAL], 6, "x--"),
        Series("fixed work, printed matrix", DEVIATORS, imitation.sd(AXIAL, "printed"), 2, ".-"),
        Series("exact, printed matrix", DEVIATORS, double.sd(AXIAL, "printed"), 3, ".-"),
        Series("exact, repaired matrix", DEVIATORS, double.sd(AXIAL), 0, ".-"),
    ]


def _covs(ours: Mapping[str, Linearised], output: str) -> list[Series]:
    series = []
    for colour, (soil, each) in enumerate(ours.items()):
        series += [
            Series(NAMES[soil], each.mean[AXIAL], each.cov(output), colour, ".-"),
            Series(f"{NAMES[soil]}, Table 6", printed_means(soil, AXIAL)[0], PRINTED_COV[soil, output], colour, "x--"),
        ]
    return series


def _bands(soil: str, ours: Linearised, output: str) -> list[Series]:
    printed = {name: printed_means(soil, name)[0] for name in (AXIAL, VOLUMETRIC)}
    sources = (
        ("ours", ours.mean, ours.sd(output), 0, ".-"),
        ("Table 6", printed, np.array(PRINTED_SD_PERCENT[soil, output]), 6, "x--"),
    )
    series = []
    for label, mean, sd, colour, style in sources:
        for side in (0, -1, 1):
            strain = mean[output] + side * sd
            x, y = (strain, DEVIATORS) if output == AXIAL else (mean[AXIAL], strain)
            series.append(Series(f"{label} ± sd" if side else label, x, y, colour, ":" if side else style))
    return series
