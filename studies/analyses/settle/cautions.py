"""Why a settlement needs care."""

import numpy as np

from models.core.status import Status
from models.ground.column import Column
from models.solvers.driver.state import Stop
from studies.analyses.predict.cautions import assumed_caution, stated_cov_caution
from studies.analyses.settle.limits import SETTLEMENT, chance_of_passing
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.solving import shape_of
from studies.analyses.settle.terms import FACTOR, SPECIMEN, curve_in
from studies.common.units import stress_text
from studies.common.words import listed
from studies.fitting.errors.cautions import beyond_the_tests

_LARGE_MESH_ERROR, _LARGE_SETTLEMENT, _NEARLY = 0.03, 0.1, 0.9
_SMALL_CHANCE = 0.01
_LARGE_COV, _BENDING, _OVERCONSOLIDATED, _CLOSE = 0.35, 2.0, 2.0, 2.0


def cautions(study: Settlement, unit: str) -> list[str]:
    found = [*_of_the_load(study, unit), *_of_the_points(study), *_of_the_layers(study)]
    return list(dict.fromkeys([*found, *_of_the_scatter(study, unit), *_of_the_draws(study, unit)]))


def why_it_stops(study: Settlement, unit: str) -> str:
    """Why the load-settlement curve ends early. Empty if every pressure is carried."""
    solution, carried = study.solution, stress_text(study.carried, unit)
    if solution.status == Status.OK:
        return ""
    if isinstance(solution, Column):
        stops = solution.planned_stops[len(solution.pressures)]
        point = np.flatnonzero(stops)[-1]
        layer = study.ground.label(int(study.ground.profile.layer_at(solution.depths[point])))
        return f"The curve ends at {carried}. Beyond it, in {layer}, {Stop(stops[point]).phrase}."
    if solution.status == Status.BEYOND_FAILURE:
        footing = shape_of(study.ground).footing
        assert footing
        if study.first_order.calculated[-1] > _NEARLY * footing.deepest(study.ground.profile.breaks):
            cause = "reaches half the width of the load or half the thickness of the ground, which counts as failure"
        else:
            cause = "runs away. This is not a check of bearing capacity, because the pressure found depends on the mesh"
        return f"The ground carries no more than about {carried}, where the settlement {cause}."
    return (
        f"The calculation did not converge beyond {carried}, and the curve ends there. The usual cause is soil that "
        "softens beside the edge of the load, where it has little confinement. State the footing's depth or the "
        "surcharge in the ground file, or try a coarser mesh with --refine 0.7."
    )


def _of_the_load(study: Settlement, unit: str) -> list[str]:
    messages, (footing, error) = [why_it_stops(study, unit)], shape_of(study.ground)
    if footing and study.ground.load.shape == "rectangle":
        shape = f"a circle of equal area, {footing.width:.3g} m across" if footing.is_circle else "a strip"
        messages.append(
            f"The rectangle is calculated as {shape}. As a flexible load on uniform elastic ground of this thickness, "
            f"that shape settles {abs(error):.1%} {'more' if error > 0 else 'less'} than the rectangle. The result is "
            "not corrected for the difference."
        )
    if footing and study.first_order.calculated[study.step_of(study.governing)] > _LARGE_SETTLEMENT * footing.width:
        messages.append(
            f"The settlement passes {_LARGE_SETTLEMENT:.0%} of the width, which is usually taken as failure. The "
            "calculation assumes small strains, so such a settlement is only a rough estimate."
        )
    errors = np.array(list(study.mesh_errors.values()))
    if np.isnan(errors).any():
        messages.append(
            "The mesh's error is estimated from a coarser mesh, which did not carry every pressure. The error is "
            "therefore unknown at some pressures."
        )
    if (errors > _LARGE_MESH_ERROR).any():
        messages.append(
            f"The mesh's error may reach {np.nanmax(errors):.0%}. Check it with --refine {1.5 * study.refine:g}."
        )
    if footing and study.spacing and study.spacing < _CLOSE * footing.width:
        messages.append(
            "The two footings are close enough to load each other's ground. The calculation leaves that interaction "
            "out."
        )
    return list(filter(None, messages))


def point_counts(study: Settlement) -> dict[str, int]:
    """The points to which a rule for the surface or for tension was applied."""
    solution = study.solution
    in_tension = (solution.stops == Stop.TENSION).any(axis=0)
    return {
        "points": len(solution.depths),
        "at_the_surface": int(np.sum(solution.profile.vertical_stress(solution.depths) < solution.least_stress)),
        "in_tension": int(in_tension.sum()),
        "stopped": int(np.sum(solution.stops.any(axis=0) & ~in_tension)),
    }


def _of_the_points(study: Settlement) -> list[str]:
    counts, least = point_counts(study), study.solution.least_stress
    held = "strain" if isinstance(study.solution, Column) else "stress for the rest of that step"
    sentences = {
        "at_the_surface": f"lie so near the surface that they start from {least:g} kPa in place of their own weight",
        "in_tension": f"lost all their stress in some direction, and each then kept its {held}",
        "stopped": f"reached a state that their soil model cannot go beyond, and each then kept its {held}",
    }
    return [
        f"Of {counts['points']} calculation points, {counts[key]} {words}."
        for key, words in sentences.items()
        if counts[key]
    ]


def _of_the_layers(study: Settlement) -> list[str]:
    ground, messages = study.ground, []
    for soil in ground.soils:
        own = [*soil.warnings, *map(str, soil.parameters.repairs), *stated_cov_caution(soil), *assumed_caution(soil)]
        layers = [index for index in study.first_order.terms if ground.layers[index].soil is soil]
        if curves := [curve_in(study.solution, index) for index in layers]:
            own += beyond_the_tests(soil, curves, [0.0] * len(curves))
        messages += [f"{soil.name}: {each}" for each in own]
    for index in ground.loaded:
        layer, own = ground.layers[index], []
        if layer.k0 is None and layer.ocr >= _OVERCONSOLIDATED:
            own.append(
                "The layer takes the model's K0 in first loading, which is low for this ocr. Give its k0 in the "
                "ground file."
            )
        if layer.ocr > 1 and layer.soil.parameters.means.get("OCR", 1) > 1:
            own.append("Its ocr multiplies the OCR in its soil file. If they are the same thing, remove one.")
        if layer.void_ratio is not None and not layer.soil.model.needs_void_ratio:
            own.append(f"{layer.soil.model.name} has no use for void_ratio, so it changes nothing.")
        messages += [f"{ground.label(index)}: {each}" for each in own]
    return messages


def _of_the_scatter(study: Settlement, unit: str) -> list[str]:
    first, ground, step, messages = study.first_order, study.ground, study.step_of(study.governing), []
    if not step:
        return []
    if not first.sd[step]:
        return [
            "No scatter is stated, so every sd is 0. State one in the soil files, or with --cov, such as --cov 0.1."
        ]
    varies = {index: any(t.source == SPECIMEN for t in (*own.shifts, *own.covs)) for index, own in first.terms.items()}
    if certain := [ground.label(index) for index, own in first.terms.items() if not own.names]:
        messages.append(f"No scatter is stated for {listed(certain)}, so the band leaves out what is unknown there.")
    even = [index for index, does in varies.items() if not does]
    if wanted := [ground.label(n) for n in even if study.spacing or ground.layers[n].scale_of_fluctuation]:
        messages.append(
            f"Nothing says how the soil of {listed(wanted)} differs from place to place. The sds in its soil file are "
            "taken as the uncertainty of its mean, which neither averages out over depth nor gives a differential "
            "settlement. Fit the soil to its tests, or give the layer a `scatter` in the ground file."
        )
    if "mc" not in study.methods:
        limit = study.limits.get(SETTLEMENT)
        if limit and chance_of_passing(first.mean, first.sd, limit)[step] < _SMALL_CHANCE:
            messages.append(
                f"A probability under {_SMALL_CHANCE} depends on FOSM's assumption that the settlement is lognormal, "
                "and may be far too low. Check it with --method mc."
            )
        cov = np.sqrt(max(first.sd[step] ** 2 - first.by_source[FACTOR][step], 0.0)) / abs(first.mean[step])
        slope = np.diff(first.mean)[step - 1] / np.diff(first.pressures)[step - 1]
        bends = shape_of(ground).footing and slope * study.governing > _BENDING * first.mean[step]
        if cov > _LARGE_COV or bends:
            cause = (
                "the load-settlement curve bends sharply, so some draws may fail" if bends else f"the COV is {cov:.2f}"
            )
            messages.append(
                f"At {stress_text(study.governing, unit)} {cause}, and FOSM is rough. Check with --method mc."
            )
    return messages


def _of_the_draws(study: Settlement, unit: str) -> list[str]:
    if not study.sampled:
        return []
    at, messages = study.sampled.at, list(study.sampled.warnings)
    worst = np.max([each.shares for each in at.values()], axis=0)
    for code, fate in (
        (Status.INADMISSIBLE, "have inadmissible parameters or cannot start. They are left out"),
        (
            Status.BEYOND_FAILURE,
            "fail before the load. They count as passing any limit, and are left out of the other figures",
        ),
        (
            Status.NOT_CONVERGED,
            "did not converge. They count as passing any limit, and are left out of the other figures",
        ),
    ):
        if worst[code]:
            messages.append(f"Up to {100 * worst[code]:.3g}% of the draws {fate}.")
    if study.sampled.runs and (plain := [p for p, each in at.items() if np.isnan(each.surrogate_error)]):
        messages.append(
            f"At {listed(stress_text(each, unit) for each in plain)}, the surrogate was refused: that smooth surface "
            "predicts the finite-element runs poorly, or some of the runs failed. The figures there come from the "
            f"{at[plain[0]].count} runs alone, so they are rough. Add more with --runs."
        )
    return messages
