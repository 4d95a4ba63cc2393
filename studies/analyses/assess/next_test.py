"""Which real test would most narrow the prediction that matters."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from studies.analyses.assess.aim import OUTPUT_OF, PATHS, Aim
from studies.analyses.assess.trial import Trial
from studies.fitting.first_order import NINETY, FirstOrder, Simulated
from studies.fitting.planned import PlannedTest, after, expected
from studies.lab.record import SHEARED

# Below both of these narrowings, of the band of the mean and of a specimen's, a test is not worth its cost.
_LITTLE_FOR_THE_MEAN, _LITTLE_FOR_A_SPECIMEN = 0.15, 0.05
# A loop is more work, and so is another kind of test, so each must earn this much more narrowing.
_WORTH_THE_TROUBLE = 0.01
_ROUND_NUMBERS = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


class Widths(NamedTuple):
    """Half the 90% band, as a share of the peak or of the largest strain, on average over the aim."""

    mean: float
    specimen: float


class Prospect(NamedTuple):
    test: PlannedTest
    widths: Widths
    """What is expected with that test added."""


class Advice(NamedTuple):
    aim: Aim
    now: Widths
    prospects: tuple[Prospect, ...]
    """The best first."""

    def narrowing(self, prospect: Prospect) -> Widths:
        return Widths(*(1 - then / now for then, now in zip(prospect.widths, self.now, strict=True)))

    @property
    def helps_much(self) -> bool:
        best = self.narrowing(self.prospects[0])
        return best.mean > _LITTLE_FOR_THE_MEAN or best.specimen > _LITTLE_FOR_A_SPECIMEN

    def to_frame(self) -> pd.DataFrame:
        """A row for each test that was weighed. The stress is in kPa, and the rest are shares."""
        return pd.DataFrame(
            each.test._asdict()
            | {f"{scope}_half_width": width for scope, width in each.widths._asdict().items()}
            | {f"{scope}_narrowing": share for scope, share in self.narrowing(each)._asdict().items()}
            for each in self.prospects
        )


def _aimed_at(soil: FirstOrder, aim: Aim) -> list[Simulated]:
    """The aim's curves that the model can run, up to their peaks."""
    tests = filter(None, (expected(soil, plan, aim.strain) for plan in aim.tests))
    return [soil.simulated(test, np.arange(1, len(test.at)).clip(max=test.peak)) for test in tests]


def _widths_of(soil: FirstOrder, curves: list[Simulated]) -> Widths:
    shares = []
    for curve in curves:
        output, rows = OUTPUT_OF[curve.test.kind], slice(curve.test.peak)
        sds = (soil.sd_of_the_mean(curve, output), soil.sd_of_a_specimen(curve, output))
        shares.append([NINETY * sd[rows].mean() / curve.test.readings[output].scale for sd in sds])
    return Widths(*np.mean(shares, axis=0).tolist())


def advice_for(
    trial: Trial, aim: Aim, progress: Callable[[str], None], plans: Sequence[PlannedTest] = ()
) -> Advice | None:
    """Rank further tests by how much each would narrow the bands of the `aim`.

    The tests are the `plans`, or else all the usual ones. Returns None if the model cannot simulate the aim, or any of
    the tests.
    """
    soil = FirstOrder.as_recorded(trial.fit.soil, trial.mode)
    aim = aim.completed(trial.mode.likelihood.task.programme)
    if not (curves := _aimed_at(soil, aim)):
        return None
    now, prospects, plans = _widths_of(soil, curves), [], plans or list(_possible_tests(aim))
    for number, plan in enumerate(plans, 1):
        progress(f"weighing the next test, {number} of {len(plans)}")
        if (test := expected(soil, plan)) and (then := after(test, soil, trial.mode, trial.request.softening)):
            prospects.append(Prospect(plan, _widths_of(then, curves)))

    def cost(each: Prospect) -> float:
        # Both bands count: the specimen's also shows the gain from testing where the aim lies outside the tests.
        left = np.mean(np.divide(each.widths, now))
        return float(left + _WORTH_THE_TROUBLE / 2 * (each.test.has_loop + (each.test.kind != aim.path)))

    return Advice(aim, now, tuple(sorted(prospects, key=cost))) if prospects else None


def _possible_tests(aim: Aim) -> Iterator[PlannedTest]:
    """Tests within the aim's range of stress. One beyond it would seem to gain more only by extrapolation."""
    lowest, highest = min(aim.stresses), max(aim.stresses)
    if aim.path not in SHEARED:  # the lateral stress is about half the load
        lowest, highest = lowest / 8, highest / 2
    for kind in PATHS:
        stresses = np.geomspace(lowest, highest, 4 if kind == aim.path else 2) if kind in SHEARED else [2 * highest]
        for each in product(sorted(set(map(_rounded, stresses))), aim.void_ratios or [math.nan], (False, True)):
            yield PlannedTest(kind, *each)


def _rounded(stress: float) -> float:
    """To a pressure that a laboratory would be asked for."""
    choices = _ROUND_NUMBERS * 10.0 ** math.floor(math.log10(stress))
    return float(choices[np.abs(np.log(choices / stress)).argmin()])
