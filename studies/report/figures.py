"""The report's figures, as images that the page can hold within itself."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

import models
import uq
from studies.comparison import judged_output
from studies.errors import warnings_held
from studies.prediction import Prediction, predict
from studies.report.html import Gallery, Image, render
from studies.report.plots import plot_bands, plot_correlation, plot_cov
from studies.report.table import Table
from studies.report.tables import parameter_table
from studies.soils.soil import Soil
from studies.units import stress_text

_BAND_DRAWS = 4096
_BAND_POINTS = 41


def _panels(plot: Callable[..., object], of: Sequence[Prediction], output: str, what: str, unit: str) -> list[Image]:
    return [
        render(f"{what} at sigma3 = {stress_text(cell, unit)}", partial(plot, of, output, sigma3=cell, unit=unit))
        for cell in dict.fromkeys(of[0].test.sigma3)
    ]


def band_galleries(predictions: Sequence[Prediction], unit: str) -> list[Gallery]:
    """Whole curves, by Monte Carlo if the study used it, to a little beyond its highest strain."""
    test = predictions[0].test
    strains = [test.points["at"] if test.control != "deviator" else p.result.mean["axial_strain"] for p in predictions]
    highest = np.clip(1.25 * np.nan_to_num(strains).max(), 0.005, 0.5)
    if test.control != "deviator":
        highest = max(highest, test.points["at"].max())
    curve = models.DrainedTriaxial(
        list(dict.fromkeys(test.sigma3)), strain=highest * np.linspace(0, 1, _BAND_POINTS) ** 2
    )
    seeds = [each.result.seed for each in predictions if isinstance(each.result, uq.MonteCarloResult)]
    with warnings_held():
        bands = [
            predict(soil, curve, "mc", samples=_BAND_DRAWS, seed=seeds[0]) if seeds else predict(soil, curve)
            for soil in dict.fromkeys(each.soil for each in predictions)
        ]
    caption = "The FOSM mean, and 1.645 sd to each side: a 90% band if the output is normal."
    if seeds:
        lost = max(np.isnan(each.result.kept_outputs.flat).mean(axis=1).max() for each in bands)  # type: ignore[attr-defined]
        caption = (
            f"The median and the 5% to 95% band of {_BAND_DRAWS:,} draws at given axial strains. They are conditional "
            f"on the draws that are admissible and reach the strain, which leaves out up to {100 * lost:.1f}%."
        )
    return [
        Gallery(
            "Stress and strain",
            caption,
            _panels(plot_bands, bands, "deviator", "Deviator with its band", unit),
        ),
        Gallery(
            "Volume change",
            "Bands as above. Compression is positive, and is plotted downwards.",
            _panels(plot_bands, bands, "volumetric_strain", "Volumetric strain with its band", unit),
        ),
    ]


def cov_galleries(predictions: Sequence[Prediction], unit: str) -> list[Gallery]:
    galleries = []
    for output in (judged_output(predictions[0].test), "volumetric_strain"):
        title = f"COV of {output.replace('_', ' ')}"
        caption = "At the points of the tables, against the mean axial strain."
        galleries.append(Gallery(title, caption, _panels(plot_cov, predictions, output, title, unit)))
    return galleries


def soil_sections(soils: Sequence[Soil]) -> list[tuple[Soil, Table, Gallery]]:
    return [(soil, parameter_table(soil), correlation_gallery(soil)) for soil in soils]


def correlation_gallery(soil: Soil) -> Gallery:
    used, repairs = soil.parameters.correlation, soil.parameters.repairs
    stated = soil.stated_correlation
    title = f"{soil.name}: correlations"
    if np.array_equal(stated, np.eye(len(used))):  # type: ignore[arg-type]
        return Gallery(title, "None are stated: the parameters are independent.", [])
    matrices = {"as stated": stated}
    if repairs:
        matrices["after repair"], caption = used, " ".join(map(str, repairs))
    elif soil.correlation == "independent":
        caption = "Not used: the parameters are taken as independent."
    else:
        caption = "The matrix is valid, and is used as stated."
    return Gallery(
        title,
        caption,
        [
            render(
                f"Correlations of {soil.name} {state}",
                partial(plot_correlation, matrix, title=state),
                (5, 5.1),
            )
            for state, matrix in matrices.items()
        ],
    )
