"""From the options of a study to its soils and its test."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import models
import uq
from models.paths.loading import Loading
from models.paths.named import PATHS, path_name
from models.paths.points import specimens_of
from studies.analyses.predict.default_loads import USUAL_PRESSURES, points_below_failure
from studies.common.errors import InputError, at_place
from studies.lab.stages import read_stages
from studies.published import baekma, song
from studies.soils.soil import Soil
from studies.terminal import output
from studies.terminal.request import Request

_USUAL_STRAINS = (0.005, 0.01, 0.02, 0.05, 0.1)
_USUAL_LOAD_RATIOS = (1.5, 2, 3, 4, 6, 8)


def is_plain(request: Request) -> bool:
    """Whether it asks for drained compression from an isotropic, normally consolidated state."""
    return request.path == "drained" and not request.start


def asked_void_ratio(request: Request) -> Any:
    """The void ratio in the form that a test takes: None, numbers, or a distribution."""
    if request.void_ratio and request.void_ratio_sd:
        return uq.Normal(request.void_ratio[0], request.void_ratio_sd)
    with at_place("--void-ratio"):
        specimens_of(request.void_ratio, len(request.sigma3 or USUAL_PRESSURES))
    return request.void_ratio


def _start(request: Request) -> dict[str, Any]:
    return request.start | {"void_ratio": asked_void_ratio(request)}


def _history(request: Request) -> models.StressHistory:
    if request.path in song.PATH_NAMES and not request.points:
        return song.song_programme(song.PATH_NAMES[request.path])
    if (
        request.path not in ("drained", "oedometer")
        or set(request.points) != {"stress"}
        or request.start
        or request.sigma3
    ):
        raise InputError(
            "A K0 model starts from no stress, and takes only a history of vertical stress. Give the stresses in the "
            "order applied, such as --stress 300,10,200, or name one of Song's programmes, --path song-3 to song-9."
        )
    with at_place("--stress"):
        return models.StressHistory(request.points["stress"])


def _peak(request: Request) -> models.PeakStrength:
    if request.points or request.start or _path(request.path) not in ("drained", "plane-strain"):
        known = models.registered_models().items()
        by_density = [(name, model) for name, model in known if model.has_peak_formula and model.needs_void_ratio]
        with_curves = [name for name, model in by_density if model.can_follow("drained")]
        raise InputError(
            "This model gives only the peak of a drained test. Give only --sigma3, and --path plane-strain if you "
            f"need it. For a stress-strain curve, use {' or '.join(with_curves)}."
        )
    return models.PeakStrength(
        request.sigma3 or USUAL_PRESSURES, plane_strain=_path(request.path) == "plane-strain", **_start(request)
    )


def asked_test(soils: Sequence[Soil], request: Request) -> Loading | None:
    """The test that the options describe, or None if they give no loads or strains."""
    if any(soil.model.can_follow("k0") for soil in soils):
        return _history(request)
    if any(soil.model.can_follow("peaks") for soil in soils):
        return _peak(request)
    if request.path in song.PATH_NAMES and not request.points:
        turns = list(song.song_programme(song.PATH_NAMES[request.path]).at[0])
        request = replace(request, path="oedometer", points={"stress": [turns] * len(request.sigma3 or ())})
    path = _path(request.path)
    if isinstance(path, str) and not request.points:
        return None
    if not request.sigma3:
        raise InputError("--sigma3 is missing. Give the effective stress at the start, such as --sigma3 100.")
    with at_place(f"--path {request.path}"):
        if is_plain(request) and "stress" not in request.points:
            return models.DrainedTriaxial(request.sigma3, **request.points, **_start(request))  # type: ignore[arg-type]
        return models.ElementTest(path, request.sigma3, **request.points, **_start(request))  # type: ignore[arg-type]


def chosen_test(soils: Sequence[Soil], request: Request) -> Loading:
    """The test asked for, or one that suits the soils."""
    if test := asked_test(soils, request):
        return test
    cells = request.sigma3 or list(USUAL_PRESSURES)
    if not is_plain(request):
        return _usual_test(path_name(request.path), cells, request)
    if not request.sigma3 and baekma.are_its_soils(soils):
        return baekma.baekma_test()
    with at_place("No loads are given"):
        test = points_below_failure(soils, cells, asked_void_ratio(request))
    whose = "the weakest soil's" if len(soils) > 1 else "the"
    output.warn([f"No loads were given, so the deviator stresses run from 40% to 90% of {whose} mean strength."])
    return test


def _path(given: str) -> str | list[models.Stage]:
    try:
        return path_name(given)
    except models.ModelError as error:
        if os.path.lexists(given) or given.lower().endswith(".toml"):
            return read_stages(given)
        raise InputError(f"--path: {error} Or give a TOML file of stages.") from None


def _usual_test(path: str, cells: list[float], request: Request) -> models.ElementTest:
    with at_place(f"--path {path}"):
        if PATHS[path].direction:
            test = models.ElementTest(path, cells, strain=_USUAL_STRAINS, **_start(request))
            output.warn(["No points were given, so the axial strains are 0.5% to 10%."])
        elif "deviator" in PATHS[path].outputs:
            raise InputError(
                "The programme is missing. Give the deviator stresses at which the loading reverses, in order, such "
                "as --deviator 150,20,200."
            )
        else:
            loads = [[cell / request.start.get("k0", 1) * ratio for ratio in _USUAL_LOAD_RATIOS] for cell in cells]
            test = models.ElementTest(path, cells, stress=loads, **_start(request))
            output.warn(["No points were given, so the stresses are 1.5 to 8 times the starting stress."])
    return test
