"""Which model to recommend, and which others the tests cannot tell from it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from studies.analyses.assess.candidates import Model
from studies.analyses.assess.record import Record, records
from studies.analyses.assess.scores import scores_of
from studies.analyses.assess.trial import Trial
from studies.common.errors import InputError
from uq.inference.standings import Standings, leads

COST_OF_A_PARAMETER = 0.01
"""Each fitted parameter adds this fraction to a model's score, so that the simpler of two equal models wins."""
# A rival is beaten if it has under this chance of being the better, and is behind by more than this share.
_BEATEN, _NEGLIGIBLE = 0.05, 0.05
# The fits without each test share most of their tests, so n of them say as much as about (n - 1) / 2 separate ones.
_SHARED = 2
# How closely a model follows the very tests that it was fitted to shows only whether it suits the soil at all.
_WORTH_AS_FITTED = 0.25
_BETTER_RECORD = 0.1
_DRAWS = 4096


def can_dilate(model: Model) -> bool:
    return model.dilates and not model.dilates_only_if_overconsolidated


def _is_clear(gaps: np.ndarray, sds: np.ndarray) -> np.ndarray:
    return gaps > np.maximum(-ndtri(_BEATEN) * sds, _NEGLIGIBLE)


@dataclass(frozen=True, eq=False)
class Choice:
    scores: pd.DataFrame
    """A row for each test and a column for each model, the recommended one first."""
    tied: tuple[str, ...]
    """The other models that may well be as good."""
    chances: dict[str, float]
    """For each model, the probability that it is the best on this soil."""
    is_left_out: bool
    """Whether the scores come from tests left out. If there were too few tests, they come from the tests fitted."""
    barred: tuple[str, ...]
    """The models that are ruled out because the soil dilates and they cannot."""

    @property
    def order(self) -> list[str]:
        return list(self.scores)

    @property
    def recommended(self) -> str:
        return self.order[0]

    @classmethod
    def among(cls, trials: Mapping[str, Trial], is_dilating: bool) -> Self:
        is_left_out = all(trial.left_out for trial in trials.values())
        bands = {name: each.left_out if is_left_out else each.fit.validation.bands for name, each in trials.items()}
        if (scores := scores_of(bands)).empty:
            raise InputError(
                f"{', '.join(trials)} predict no reading in common, so they cannot be compared. Name models of one "
                "kind in --models."
            )
        kinds = Counter(band.experiment.kind for band in next(iter(bands.values())) if band.output == "deviator")
        record = records().get(max(kinds, key=kinds.__getitem__, default=""), Record({}))
        worth = max((len(scores) - 1) / _SHARED * is_left_out, _WORTH_AS_FITTED)
        usual, spread = np.array(list(map(record.of, trials))).T
        standings = Standings.of(scores.to_numpy(), worth, usual, spread, record.scatter)

        names = np.array(list(trials))
        barred = np.array([is_dilating and not can_dilate(trial.model) for trial in trials.values()])
        barred &= not barred.all()
        unknowns, means = np.array([trial.unknowns for trial in trials.values()]), scores.mean().to_numpy()
        costs = standings.mean + COST_OF_A_PARAMETER * unknowns
        # To pass over a better score takes a reason: fewer parameters, or a clearly better record. No reason will do
        # where the tests alone leave no doubt.
        outdone = (means < means[:, None]) & (unknowns <= unknowns[:, None]) & (usual < usual[:, None] + _BETTER_RECORD)
        beaten = _is_clear(*leads(scores.to_numpy(), worth, record.scatter))
        order = np.lexsort([costs, ((outdone | beaten) & ~barred).any(axis=1) & is_left_out, barred])
        order[1:] = sorted(order[1:], key=lambda index: costs[index])
        is_tied = ~(_is_clear(*standings.behind(order[0])) | beaten[:, order[0]] | barred)
        draws = np.random.default_rng(0).multivariate_normal(costs, standings.covariance, _DRAWS, method="cholesky")
        chances = np.bincount(np.where(barred, np.inf, draws).argmin(axis=1), minlength=len(names)) / _DRAWS
        return cls(
            scores[names[order].tolist()],
            tuple(str(names[index]) for index in order[1:] if is_tied[index]),
            dict(zip(trials, chances.tolist(), strict=True)),
            is_left_out,
            tuple(names[barred].tolist()),
        )
