"""The warnings that go with a surrogate."""

import numpy as np

from uq.reliability.limits import Rule
from uq.status import Status
from uq.surrogates.doubt import Chance, rows_of
from uq.surrogates.fit import Fit
from uq.surrogates.surface import Level

_NARROW, _OFF_CENTRE = 0.5, 1.0


def cautions_of(fit: Fit, rule: Rule | None, chance: Chance | None) -> tuple[str, ...]:
    refused = [f"{refusal} The surrogate gives no value for this output." for refusal in fit.refusals if refusal]
    return (*refused, *_of_runs(fit), *(_of_limit(fit, rule, chance) if rule and chance else ()))


def _of_runs(fit: Fit) -> list[str]:
    record, parameters, cautions = fit.record, fit.space.parameters, []
    if count := (record.codes == Status.INADMISSIBLE).any(axis=0).sum():
        cautions.append(
            f"{count} of the {len(record)} runs have inadmissible parameters, and were left out of the fit. The "
            "surrogate still gives values for such parameters, so its results include them. To keep them out, "
            "use distributions that stay within the admissible ranges."
        )
    if repeats := record.inputs.duplicated().sum():
        cautions.append(f"{repeats} of the {len(record)} runs repeat the parameters of another, and add little.")
    own = np.ma.masked_invalid(fit.space.standardised.separately(record.draws(parameters))[:, record.is_fair])
    unlike = (own.std(axis=1) < _NARROW) | (np.abs(own.mean(axis=1)) > _OFF_CENTRE)
    if names := [name for name, is_unlike in zip(parameters.names, unlike, strict=True) if is_unlike]:
        cautions.append(
            f"The runs do not cover the distribution of {', '.join(names)}, so the surrogate may be less accurate "
            "than its stated error. Add runs that are drawn from the distribution."
        )
    return cautions


def _of_limit(fit: Fit, rule: Rule, chance: Chance) -> list[str]:
    layout, cautions = fit.record.layout, []
    points = zip(rows_of(rule, layout), *map(np.ravel, chance), strict=True)
    for rows, probability, lower, upper, reached, settled in points:
        name = layout.name_rows(np.isin(np.arange(layout.size), list(rows.values())))
        if np.isnan(probability):
            continue
        if not settled and not reached:
            cautions.append(
                f"For {name}, the probability of {rule} has not settled: the surrogate gives {probability:.2g}, but "
                "no run lies near the limit, so that is an extrapolation. Add runs near the limit."
            )
        elif not settled:
            cautions.append(
                f"For {name}, the probability of {rule} has not settled: the surrogate gives {probability:.2g}, but "
                f"its own uncertainty allows {lower:.2g} to {upper:.2g}. If that range matters, add runs near the "
                "limit."
            )
        elif all(isinstance(fit.surfaces[row], Level) for row in rows.values()):
            cautions.append(
                f"{name} is the same in all {len(fit.record)} runs, so the surrogate takes it as constant. A change "
                "that is too rare to appear in those runs would be missed."
            )
    return cautions
