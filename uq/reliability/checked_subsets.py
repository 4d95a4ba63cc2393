"""Subset simulation, checked by importance sampling about the draws that it and `scout` found to pass the limit."""

from dataclasses import replace

import numpy as np

from uq.reliability import flags
from uq.reliability.event import Event
from uq.reliability.importance import importance_sampling, mixture_about
from uq.reliability.result import Finding, sampled_finding
from uq.reliability.scout import scout, scouts_for
from uq.reliability.subset import subset_simulation
from uq.sampling.design import keyed_generator

_MOST_HITS = 1000


def checked_subsets(event: Event, samples: int, seed: int, check: bool, point: int) -> Finding:
    """Subset simulation at one point, with its check if `check` is true.

    The chains follow the values of the limit state function. If it joins quantities in different units, they can all be
    led away from the likeliest part of the event.
    """
    estimate, hits = subset_simulation(event, point, samples, keyed_generator(seed, point, 0))
    alone = sampled_finding(estimate)
    if hits is None or not check:
        return alone
    sightings = scout(event, point, scouts_for(samples))
    alone = alone._replace(
        evaluations=alone.evaluations + sightings.evaluations,
        flags=alone.flags + (flags.UNSEARCHED,) * sightings.interrupted,
    )
    # The chains' own draws in the event serve where it is too narrow for `scout` to find.
    found = np.hstack([sightings.normals, hits[:, :: 1 + hits.shape[1] // _MOST_HITS]])
    if not found.size:
        return alone
    second = importance_sampling(event, point, mixture_about([], found), samples, keyed_generator(seed, point, 2))
    evaluations = alone.evaluations + int(second.counts.sum())
    if flags.has_missed(estimate, second):
        second = replace(second, counts=second.counts + estimate.counts)
        return Finding(second, evaluations, flags=(flags.MISSED, *flags.sampling_flags(second)))
    if not second.relative_error < estimate.relative_error:
        return alone._replace(evaluations=evaluations)
    raised = (*flags.checked(estimate, second), *(each for each in alone.flags if each != flags.IMPRECISE))
    return Finding(estimate, evaluations, second, flags=raised)
