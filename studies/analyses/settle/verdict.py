"""A settlement study in words."""

import pandas as pd

from studies.analyses.settle.cautions import why_it_stops
from studies.analyses.settle.first_order import USUAL_SCALES
from studies.analyses.settle.limits import DIFFERENTIAL, SETTLEMENT
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.terms import FACTOR, MEAN, MISFIT, SPECIMEN
from studies.common.units import significant, stress_text

NOT_MEASURED = (
    "The settlement is final and drained, at the centre of the load. The method has been checked against closed-form "
    "solutions and another finite-element program, and against no measured settlement."
)
SOURCES = {
    MEAN: "uncertainty of the soil's mean",
    SPECIMEN: "scatter from place to place",
    MISFIT: "error of the soil model",
    FACTOR: "model factor",
}
_REMEDIES = {
    MEAN: "More tests would narrow it.",
    SPECIMEN: "Only tests or soundings under the footing itself would narrow it.",
    MISFIT: "Tests at the stresses and on the path of the ground, or another soil model, would narrow it.",
    FACTOR: "No laboratory test would narrow it.",
}


def millimetres(metres: float) -> str:
    return significant(1000 * metres, 3)


def chance_text(probability: float, draws: float = 0) -> str:
    """Sampling cannot show a probability under about three in its number of draws, and no method one under 1e-6."""
    if pd.isna(probability):
        return "-"
    least = 3 / draws if draws > 3 else 1e-6
    if probability == 0 or probability < 1e-6:
        return f"<{least:.1g}"
    return ">0.99" if probability > 0.99 else f"{probability:.2g}"


def parameter_text(soil: str, name: str) -> str:
    """A parameter or a term, in words."""
    source, _, subject = name.partition("_")
    words = {
        "specimen": f"{subject.replace('_', ' ')} from place to place",
        "misfit": "model error seen in the tests",
        "untested": f"{subject} beyond the tests",
    }
    text = words.get(source, name)
    return f"{soil}: {text}" if soil else text


def verdict(study: Settlement, unit: str) -> list[str]:
    paragraphs = [_answer(study, unit), why_it_stops(study, unit), _cause(study), _averaging(study)]
    return [*filter(None, paragraphs), _left_out(study), NOT_MEASURED]


def _answer(study: Settlement, unit: str) -> str:
    frame = study.to_frame().dropna(subset="mean")
    rows = frame[(frame["at"] == study.governing) & (frame["at"] > 0)].groupby("output").tail(1).set_index("output")
    if SETTLEMENT not in rows.index:
        return ""
    row = rows.loc[SETTLEMENT]
    text = f"Under {stress_text(row['at'], unit)} the settlement is {millimetres(row['mean'])} mm"
    if row["sd"] > 0:
        band = f"{millimetres(row['q05'])} and {millimetres(row['q95'])} mm"
        text += f", with a COV of {row['cov']:.2f}. It has a 90% chance of lying between {band}"
    if SETTLEMENT in study.limits:
        chance = chance_text(row["probability"], row.get("samples", 0))
        text += f". The probability of passing {millimetres(study.limits[SETTLEMENT])} mm is {chance}"
    if study.spacing and (row := rows.loc[DIFFERENTIAL])["sd"] > 0:
        text += f". Two such loads {study.spacing:g} m apart have a 95% chance of differing by under "
        text += f"{millimetres(row['q95'])} mm"
        if DIFFERENTIAL in study.limits:
            limit = millimetres(study.limits[DIFFERENTIAL])
            text += f", and the probability of a difference over {limit} mm is {chance_text(row['probability'])}"
    return f"{text}."


def _cause(study: Settlement) -> str:
    ranking = study.ranking()
    if ranking.empty:
        return ""
    first = ranking[ranking["at"] == study.governing].groupby("by").head(1).set_index("by")
    source, layer, parameter = (first.loc[by] for by in ("source", "layer", "parameter"))
    text = f"The largest source of variance is the {SOURCES[source['name']]}, with {source['share']:.0%}. "
    text += _REMEDIES[source["name"]]
    if len(study.ground.loaded) > 1 and layer["name"] != FACTOR:
        text += f" Of the layers, {layer['name']} gives the most, {layer['share']:.0%}."
    if parameter["name"] != FACTOR:
        what = parameter_text("", parameter["name"])
        text += f" The largest single cause is {what}, in {parameter['soil']}, with {parameter['share']:.0%}."
    return text


def _averaging(study: Settlement) -> str:
    rows = study.over_usual_scales()
    if rows.empty or not len(rows := rows[rows["output"] == SETTLEMENT]) or not study.carried:
        return ""
    low, high = (rows["sd"] / rows["mean"]).iloc[[0, -1]]
    return (
        "Where a layer gives no scale of fluctuation (the depth over which its properties stay alike), "
        f"{USUAL_SCALES[-1]:g} m is used, the cautious end of the usual range. The COV is {low:.2f} for "
        f"{USUAL_SCALES[0]:g} m, and {high:.2f} for {USUAL_SCALES[-1]:g} m."
    )


def _left_out(study: Settlement) -> str:
    if factor := study.ground.model_factor:
        return f"Every figure includes your model factor, with a mean of {factor[0]:g} and an sd of {factor[1]:g}."
    return (
        "No model factor is stated. That is the ratio of the true settlement to the calculated one. Without it, the "
        "band leaves out the disturbance of the samples, the error of the method itself, and any errors in the "
        "layers, the water table, K0, the overconsolidation and the load. The JCSS Model Code suggests an sd of 0.2 "
        "to 0.3 for the factor: add model_factor = { mean = 1, sd = 0.25 } to the ground file."
    )
