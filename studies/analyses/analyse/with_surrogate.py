"""`analyse --surrogate`: what a surface through a few dozen runs gives, and the runs to make next."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import uq
from studies.analyses.design.run import out_of_range
from studies.analyses.rank.run import players_asked
from studies.common.errors import InputError, at_place, warnings_held
from studies.common.files import write_atomically
from studies.report.table import frame_table
from studies.soils.library import load_soil
from studies.soils.soil import Soil
from studies.terminal import output
from studies.terminal.request import soil_options
from uq.reliability.limits import limits_of

_DRAWS, _ORDERS = 2**16, 2**12
# Sampling errors are left out: they are far smaller than the surrogate's own, and would be taken for it.
_MOMENTS = ["output", "mean", "sd", "cov", "q05", "q50", "q95"]
_SHARES = ["output", "parameter", "share", "cov_if_known"]
_HOW_TO_ADD = " To add runs, give --more 20 --out longer.csv, without --limit."


def run_with_surrogate(design: uq.OutsideDesign, results: pd.DataFrame, given: dict[str, Any]) -> None:
    with warnings_held():
        soil = load_soil(given["surrogate"], **soil_options(given))
    soil.require_scatter()
    if given["more"] and not given["limit"]:  # it needs no fit, since a poor fit is the usual reason to ask
        _write_longer(design, soil, None, given)
        return
    with warnings_held(), at_place(str(given["results"])):
        fitted = _fitted(design, soil, results, given)
        good = [name for name, refusal in zip(fitted.error, fitted.refusals, strict=True) if not refusal]

        def function(parameters: dict[str, Any]) -> dict[str, Any]:
            values = fitted(parameters)
            return {name: values[name] for name in good}

        seed, groups = given["seed"], players_asked(given, soil)
        moments = uq.monte_carlo(function, soil.parameters, _DRAWS, seed=seed, sampler="sobol")
        ranking = uq.shapley(function, soil.parameters, _ORDERS, groups=groups, seed=seed)
    warnings = list(dict.fromkeys([*soil.warnings, *fitted.warnings, *moments.warnings, *ranking.warnings]))
    quality = fitted.to_frame().loc[:, :"runs_not_finite"].rename(columns={"error": "surrogate_error"})
    shown = quality.filter(["output", "surrogate_error", "scale", "runs", "runs_inadmissible"])
    statistics, shares = moments.to_frame().filter(_MOMENTS), ranking.to_frame().filter(_SHARES)
    frames = {"Surrogate": shown, "Moments": statistics, "Ranking (shapley)": shares}
    rows, chance = shares.merge(statistics, on="output").merge(shown, on="output"), _chance(fitted)
    if len(chance):
        frames["Probability"], rows = chance, rows.merge(chance, how="cross")
    output.warn(warnings)
    output.deliver(
        given["form"],
        tables=lambda: [frame_table(title, frame) for title, frame in frames.items()],
        frame=rows,
        command="analyse",
        inputs={key: getattr(design, key) for key in ("method", "samples", "seed", "sampler")}
        | {"soil": soil.name, "surrogate_seed": seed},
        warnings=warnings,
        moments=output.records(statistics),
        surrogate=output.records(quality),
        probability=output.records(chance),
    )
    if given["more"]:
        _write_longer(design, soil, fitted, given)


def _fitted(design: uq.OutsideDesign, soil: Soil, results: pd.DataFrame, given: dict[str, Any]) -> uq.Surrogate:
    """Fit the surrogate. An output that it fits poorly is an error only if the limit is on that output."""
    options = {"limit": given["limit"] or None, "seed": given["seed"], "allow_missing": given["allow_missing"]}
    options |= {"max_error": given["max_error"]} if given["max_error"] else {}
    try:
        fitted = design.surrogate(soil.parameters, results, keep_good_rows=True, **options)
    except uq.PoorSurrogateError as error:
        raise _refusal(str(error)) from None
    limited = [each.output for each in limits_of(fitted.limit)] if fitted.limit else []
    for name, refusal in zip(fitted.error, fitted.refusals, strict=True):
        if refusal and name in limited:
            raise _refusal(refusal)
    return fitted


def _refusal(reason: str) -> InputError:
    return InputError(reason + _HOW_TO_ADD * (" Add " in reason))


def _chance(fitted: uq.Surrogate) -> pd.DataFrame:
    if (chance := fitted.chance) is None:
        return pd.DataFrame()
    row = {
        "limit": str(fitted.limit),
        "probability": chance.probability,
        "probability_low": chance.lower,
        "probability_high": chance.upper,
        "settled": "yes" if chance.settled else "no",
    }
    return pd.DataFrame([row])


def _write_longer(design: uq.OutsideDesign, soil: Soil, near: uq.Surrogate | None, given: dict[str, Any]) -> None:
    out = Path(given["out"])
    if near and near.chance and near.chance.settled:
        print(
            f"The probability has settled: the surrogate gives it closely enough. No more runs are needed, so {out} "
            "was not written.",
            file=sys.stderr,
        )
        return
    with at_place(str(given["design"])):
        longer = design.extended(soil.parameters, given["more"], near)
    if len(longer) == len(design):
        print(
            f"The runs near the limit were inadmissible, so more runs there would not help. {out} was not written.",
            file=sys.stderr,
        )
        return
    output.warn(out_of_range(longer.to_frame()[len(design) :], soil))
    write_atomically(out, longer.to_csv())
    print(
        f"{len(longer)} runs written to {out}, of which those from id {len(design) + 1} on are new. Run them, add "
        f"their results to {given['results']}, and analyse {out} in place of {given['design']}.",
        file=sys.stderr,
    )
