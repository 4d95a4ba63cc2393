"""An assessment in the words of a geotechnical report."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from studies.analyses.assess.candidates import by_reason
from studies.analyses.assess.choice import Choice
from studies.analyses.assess.limits import limits_of
from studies.analyses.assess.next_test import Advice
from studies.analyses.assess.trial import Trial
from studies.common.units import significant, stress_text
from studies.common.words import listed
from studies.fitting.planned import PlannedTest
from studies.lab.record import SHEARED

if TYPE_CHECKING:
    from studies.analyses.assess.result import Assessment

# For each output: its name, and the unit of 100 times its figures.
SHOWN = {
    "deviator": ("deviator stress", "% of the peak"),
    "volumetric_strain": ("volumetric strain", " percentage points"),
    "pore_pressure": ("pore pressure", "% of the consolidation pressure"),
    "axial_strain": ("oedometer strain", " percentage points"),
    "isotropic_strain": ("isotropic strain", " percentage points"),
    "lateral_stress": ("horizontal stress", "% of the largest load"),
}
_POOR_COVERAGE = 0.75


class Statement(NamedTuple):
    recommendation: str
    trust: tuple[str, ...]
    limits: tuple[str, ...]
    next_test: str

    @property
    def paragraphs(self) -> tuple[str, ...]:
        return (self.recommendation, " ".join(self.trust), *self.limits, self.next_test)


def statement_of(assessment: "Assessment", unit: str) -> Statement:
    return Statement(
        recommendation(assessment.choice, assessment.trials),
        tuple(_trust(assessment)),
        tuple(limits_of(assessment, unit)),
        _next_test(assessment, unit),
    )


def warnings_of(assessment: "Assessment") -> tuple[str, ...]:
    warnings = []
    if assessment.is_interrupted:
        lost = f"{listed(assessment.unfinished)} had finished" if assessment.unfinished else "its last steps"
        warnings.append(f"The run was interrupted before {lost}. The result covers only what was done by then.")
    warnings += [str(assessment.layers)] if assessment.layers else []
    warnings += [*by_reason(assessment.failed), *assessment.faults]
    for name, trial in assessment.trials.items():
        if short := dict.fromkeys(band.test for band in trial.left_out if band.scores()["unreached"]):
            warnings.append(
                f"When fitted to the other tests, {name} gives no prediction for some or all of {listed(short)}. Its "
                "score counts those readings as wholly missed, and its errors cover only the other readings."
            )
    outputs = [{(band.test, band.output) for band in trial.left_out} for trial in assessment.trials.values()]
    if unshared := outputs[0].union(*outputs) - outputs[0].intersection(*outputs):
        what = listed(sorted({output.replace("_", " ") for _, output in unshared}))
        where = listed(sorted({test for test, _ in unshared}))
        warnings.append(
            f"Not every model predicts the {what} of {where}, so those readings take no part in the choice."
        )
    return (*warnings, *assessment.trials[assessment.recommended].fit.warnings)


def recommendation(choice: Choice, trials: Mapping[str, Trial]) -> str:
    best = trials[choice.recommended]
    title = best.model.title
    answer = f"Use {best.model.name}" + ("." if title.lower().replace(" ", "-") == best.model.name else f": {title}.")
    if len(trials) == 1:
        return f"{answer} No other model was fitted, so this is no comparison."
    if not choice.is_left_out:
        return (
            f"{answer} There are too few curves to predict one from the others, so these tests cannot rank the "
            "models. The choice is based on how closely each model follows the curves, on its record with other "
            "soils, and on its number of parameters."
        )
    lowest = choice.scores.mean().idxmin()
    if not choice.tied and lowest == choice.recommended:
        among = " Models that cannot dilate are ruled out, because this soil dilates." * bool(choice.barred)
        return (
            f"{answer} Of the {len(trials)} models fitted, it is clearly the best at predicting a test left out.{among}"
        )
    if lowest in choice.barred:
        why = f"{lowest} scores better on these tests, but it cannot dilate, and this soil does."
    elif lowest == choice.recommended:
        why = f"It scores best of the {len(trials)} models fitted."
    elif best.unknowns < trials[lowest].unknowns:
        why = f"It has fewer parameters than {lowest}, whose lead on these tests may be chance."
    else:
        why = f"It has the better record with other soils than {lowest}, whose lead on these tests may be chance."
    tie = f" These tests cannot tell it from {listed(choice.tied, 'or')}." if choice.tied else ""
    return f"{answer}{tie} {why}"


def _trust(assessment: "Assessment") -> Iterator[str]:
    rows = assessment.by_test().query("model == @assessment.recommended").dropna()
    if rows.empty:
        yield (
            "The model's accuracy on a new test could not be checked, so the width of its bands comes mostly from "
            "experience with other soils."
        )
    else:
        yield (
            f"Each of {rows['test'].nunique()} tests was predicted from the others, up to its peak, without being in "
            "the fit."
        )
    for output, own in rows.groupby("output", sort=False):
        yield _accuracy(str(output), own)
    if advice := assessment.advice:
        what = "deviator stress" if advice.aim.path in SHEARED else "strain"
        whole = "the peak" if advice.aim.path in SHEARED else "its largest value"
        mean, specimen = (significant(100 * width, 2) for width in advice.now)
        yield (
            f"With all the tests fitted, the 90% band of a new specimen's {advice.aim.path} {what} extends "
            f"{specimen}% of {whole} to each side, on average along the curves. The band of the soil's mean extends "
            f"{mean}%."
        )


def _accuracy(output: str, rows: pd.DataFrame) -> str:
    words, unit = SHOWN[output]
    error, held = f"{100 * rows['error'].mean():.{1 + ('points' in unit)}f}{unit}", rows["coverage"].mean()
    doubt = ", which is too few: the band may be too narrow" if held < _POOR_COVERAGE else ""
    return f"The {words} was missed by {error}, and the 90% band held {held:.0%} of the readings{doubt}."


def planned_in_words(test: PlannedTest, unit: str) -> str:
    stress = stress_text(test.stress, unit)
    kinds = {
        "drained": f"a drained triaxial test at a cell pressure of {stress}",
        "undrained": f"an undrained triaxial test, consolidated to {stress}",
        "oedometer": f"an oedometer test to {stress}",
        "isotropic": f"an isotropic compression test to {stress}",
    }
    density = "" if math.isnan(test.void_ratio) else f", at a void ratio of {test.void_ratio:.2f}"
    return kinds[test.kind] + density + ", with an unload-reload loop" * test.has_loop


def _next_test(assessment: "Assessment", unit: str) -> str:
    if not (advice := assessment.advice):
        if assessment.is_interrupted or assessment.faults:
            return "No next test is advised, because that step did not finish. The warnings say why."
        return (
            f"No next test could be recommended, because {assessment.recommended} gives no stress-strain curve for "
            "that loading. Run drained triaxial tests at three cell pressures that span those of the design, and "
            "assess again."
        )
    test, gain = planned_in_words(advice.prospects[0].test, unit), _gain(advice, unit)
    if advice.helps_much:
        return (
            f"Next, run {test}. It should narrow {gain}. The gain will be less if its result differs much from the "
            "other tests."
        )
    return (
        f"No single further test would help much. The best, {test}, would narrow {gain}. The rest of the band comes "
        "from the scatter between specimens and the model error, which more tests do not remove."
    )


def _gain(advice: Advice, unit: str) -> str:
    share = advice.narrowing(advice.prospects[0])
    return (
        f"the band of the soil's mean by {share.mean:z.0%}, and that of a new specimen by {share.specimen:z.0%}, for "
        f"{advice.aim.in_words(unit)}"
    )
