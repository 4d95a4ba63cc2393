"""The figures in the report of predictions."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np

import models
from models.core.quantities import is_strain
from models.paths.loading import Loading
from studies.analyses.predict.default_draws import default_draws
from studies.analyses.predict.path_plots import plot_path, predicted_paths, start_of
from studies.analyses.predict.plots import plot_bands, plot_cov
from studies.analyses.predict.study import Prediction, predict
from studies.common.errors import warnings_held
from studies.report.critical_state import critical_state_gallery, has_critical_state_line
from studies.report.images import Gallery, Image, render
from studies.report.labels import panel_pressures, panel_title
from uq.sampling.result import MonteCarloResult

_BAND_POINTS = 41
_HISTORY_POINTS, _STEPS_OF_A_LEG = 600, 12
_TITLES = {"deviator": "Stress and strain", "volumetric_strain": "Volume change", "horizontal_stress": "Hysteresis"}


def _panels(plot: Callable[..., object], of: Sequence[Prediction], output: str, what: str, unit: str) -> list[Image]:
    return [
        render(f"{what} {panel_title(cell, unit)}", partial(plot, of, output, sigma3=cell, unit=unit))
        for cell in panel_pressures(of[0].test)
    ]


def _filled_in(start: float, turns: Sequence[float]) -> np.ndarray:
    steps = np.linspace(0, len(turns), len(turns) * max(1, min(_STEPS_OF_A_LEG, _HISTORY_POINTS // len(turns))) + 1)
    return np.interp(steps, range(len(turns) + 1), [start, *turns])


def _whole_curves(predictions: Sequence[Prediction]) -> Loading:
    """The same test at many points. A monotonic one goes by strain, to a little beyond the study's highest."""
    test = predictions[0].test
    if isinstance(test, models.StressHistory):
        return models.StressHistory(_filled_in(test.at[0][0] / _STEPS_OF_A_LEG, test.at[0]))
    if not isinstance(test, models.ElementTest) or not isinstance(test.path, str):
        return test
    start: dict[str, Any] = {"b": test.b, "k0": test.k0, "ocr": test.ocr if test.states_ocr else None}
    start["void_ratio"] = test.void_ratio_scatter or test.void_ratio
    if test.is_history:
        curves = [
            _filled_in(start_of(test, cell, test.control), at) for cell, at in zip(test.sigma3, test.at, strict=True)
        ]
        given = "strain" if is_strain(test.control) else "deviator" if test.control == "deviator" else "stress"
        return models.ElementTest(test.path, test.sigma3, **start | {given: curves})
    by_strain = test.control == "axial_strain"
    reach = np.abs(
        np.nan_to_num([test.points["at"] if by_strain else p.result.mean["axial_strain"] for p in predictions])
    ).max()
    highest = max(np.clip(1.25 * reach, 0.005, 0.5), reach if by_strain else 0)
    strains = highest * np.linspace(0, 1, _BAND_POINTS) ** 2 * (-1 if test.path.endswith("extension") else 1)
    cells, void_ratios = zip(
        *dict.fromkeys(zip(test.sigma3, test.void_ratio or repeat(None), strict=False)), strict=True
    )
    start["void_ratio"] = test.void_ratio_scatter or (test.void_ratio and void_ratios)
    return models.ElementTest(test.path, cells, strain=strains, **start)


def band_galleries(predictions: Sequence[Prediction], unit: str) -> list[Gallery]:
    """Whole curves, by Monte Carlo if the study used it."""
    curve = _whole_curves(predictions)
    draws = default_draws("bands", curve, [each.soil.model for each in predictions])
    seeds = [each.result.seed for each in predictions if isinstance(each.result, MonteCarloResult)]
    with warnings_held():
        run = partial(predict, test=curve, scope=predictions[0].scope)
        asked = [
            run(soil, method="mc", samples=draws, seed=seeds[0]) if seeds else run(soil)
            for soil in dict.fromkeys(each.soil for each in predictions)
        ]
    bands = _in_both_scopes(asked)
    caption = (
        "The line is the mean by FOSM. The band runs 1.645 sd to each side, and holds 90% of the results if they are "
        "normally distributed."
    )
    if seeds:
        lost = max(np.isnan(each.result.kept_outputs.flat).mean(axis=1).max() for each in bands)  # type: ignore[attr-defined]
        caption = (
            f"The line is the median of {draws:,} Monte Carlo draws, and the band runs from 5% to 95%. Draws that "
            f"have inadmissible parameters or do not reach a point are left out there: up to {100 * lost:.1f}% of "
            "them."
        )
    galleries: list[Gallery] = []
    for output in _shared_outputs(bands):
        title = _TITLES.get(output, output.replace("_", " ").capitalize())
        panels = _panels(plot_bands, bands, output, f"{output.replace('_', ' ').capitalize()} with its band", unit)
        downwards = " Compression is positive, and is plotted downwards." if output == "volumetric_strain" else ""
        galleries.append(Gallery(title, ("Bands as above." if galleries else caption) + downwards, panels))
    if isinstance(curve, models.ElementTest) and not curve.is_plain_drained:
        panels = [render("Stress path", partial(plot_path, asked, unit=unit))]
        if curve.control == "stage":
            panels.append(render("Stress and strain", partial(plot_path, asked, "axial_strain", unit=unit)))
        galleries.insert(
            1,
            Gallery(
                "Stress path",
                f"The bold line is the mean{', and the faint lines are the first few draws' if seeds else ''}.",
                panels,
            ),
        )
    if isinstance(curve, models.ElementTest):
        galleries += [
            critical_state_gallery(each.soil, predicted_paths(each.soil, curve), unit)
            for each in asked
            if has_critical_state_line(each.soil)
        ]
    return galleries


def _in_both_scopes(predictions: Sequence[Prediction]) -> list[Prediction]:
    return [scoped for each in predictions for scoped in each.in_both_scopes]


def _shared_outputs(predictions: Sequence[Prediction]) -> list[str]:
    """The main one first, and no parts of strains."""
    first = predictions[0]
    shared = [name for name in first.result.mean if all(name in each.result.mean for each in predictions)]
    return list(dict.fromkeys([first.test.main_output, *(name for name in shared if "_strain_" not in name)]))


def cov_galleries(predictions: Sequence[Prediction], unit: str) -> list[Gallery]:
    titles = {output: f"COV of {output.replace('_', ' ')}" for output in _shared_outputs(predictions)}
    return [
        Gallery(
            title,
            "The coefficient of variation (sd / mean) at the points in the tables.",
            _panels(plot_cov, _in_both_scopes(predictions), output, title, unit),
        )
        for output, title in titles.items()
    ]
