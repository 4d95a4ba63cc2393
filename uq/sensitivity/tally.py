"""Sums of a scheme's terms, batch by batch, and the ranking with intervals that follows from them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from uq.moments import ratio
from uq.outputs import ByOutput, Layout
from uq.sampling.result import FEW_DRAWS, FEWEST_VALID
from uq.sensitivity.ranking import NO_SCATTER, Ranking, scatter_warnings
from uq.sensitivity.scheme import BATCHES, Terms
from uq.status import Status

WIDE_INTERVALS = "wide intervals"
TAIL_LEFT_OUT = "invalid runs cut the scatter"
WIDEST_MARGIN = 0.05
LEAST_SD_KEPT = 0.9
_ROUNDING = 1e-14


class Sums(NamedTuple):
    """Each term is (batch, row, player or 1). `counts` is (status, row)."""

    terms: Terms
    counts: np.ndarray

    def plus(self, other: "Sums") -> "Sums":
        return Sums({name: sums + other.terms[name] for name, sums in self.terms.items()}, self.counts + other.counts)


def sum_up(terms: Terms, bases: np.ndarray, status: np.ndarray, batches: np.ndarray) -> Sums:
    """`bases` is (row, block), measured from the origin, and `status` is (row, run, block)."""
    valid = status == Status.OK
    whole, base = valid.all(axis=1, keepdims=True), bases[:, None]
    starts = np.flatnonzero(np.diff(batches, prepend=-1))

    def by_batch(term: np.ndarray, taken: np.ndarray) -> np.ndarray:
        sums = np.zeros((BATCHES, *term.shape[:-1]))
        parts = np.add.reduceat(term if taken.all() else np.where(taken, term, 0.0), starts, axis=-1)
        np.add.at(sums, batches[starts], np.moveaxis(parts, -1, 0))
        return sums

    powers = {"count": np.ones_like(base), "base": base, "base_squared": base**2}
    sums = {name: by_batch(term, whole) for name, term in (terms | powers).items()}
    sums |= {f"valid_{name}": by_batch(term, valid[:, :1]) for name, term in powers.items()}
    return Sums(sums, np.array([np.count_nonzero(status == int(code), axis=(1, 2)) for code in Status]))


def conclude(
    method: str,
    measures: Callable[[Terms], Terms],
    sums: Sums,
    origin: np.ndarray,
    layout: Layout,
    players: Sequence[str],
    *,
    samples: int,
    seed: int,
    base_is_a_draw: bool = True,
    repairs: Sequence[object] = (),
) -> Ranking:
    """The ranking from these sums. Its intervals use Student's t, with the jackknife over the batches."""
    total = {name: term.sum(axis=0) for name, term in sums.terms.items()}
    used, batches = total["count"][:, 0].astype(int), min(BATCHES, samples)
    with np.errstate(over="ignore", invalid="ignore"):
        means = _means(total)
        estimates = measures(means)
        without = measures(_means({name: total[name] - term[:batches] for name, term in sums.terms.items()}))
        quantile = stdtrit(batches - 1, 0.975) * np.sqrt(batches - 1)
        margins = {name: quantile * values.std(axis=0) for name, values in without.items()}
        offset = ratio(total["valid_base"], total["valid_count"])[:, 0]
        spread = total["valid_base_squared"][:, 0] - total["valid_count"][:, 0] * offset**2
        mean, sd = origin + offset, np.sqrt(ratio(np.maximum(spread, 0), total["valid_count"][:, 0] - 1))

    constant = sd <= _ROUNDING * np.abs(mean) if base_is_a_draw else (used > 0) & np.isnan(estimates["share"][:, 0])
    for values in (*estimates.values(), *margins.values()):
        values[constant | (used < 2)] = np.nan
    few = used < (FEWEST_VALID if base_is_a_draw else 10)
    flags = {
        NO_SCATTER: constant,
        FEW_DRAWS: few,
        WIDE_INTERVALS: ~few & ~constant & ~(margins["share"] <= WIDEST_MARGIN).all(axis=1),
        TAIL_LEFT_OUT: ~few & (used < samples) & (means["variance"][:, 0] < (LEAST_SD_KEPT * sd) ** 2),
    }
    if not base_is_a_draw:
        mean, sd = np.full((2, layout.size), np.nan)
    commonest_fault = 1 + sums.counts[1:].argmax(axis=0)

    def named(flat: np.ndarray) -> ByOutput:
        return ByOutput(layout, flat)

    return Ranking(
        method,
        layout,
        tuple(players),
        {name: named(values) for name, values in estimates.items()},
        named(mean),
        named(sd),
        named(np.where(used >= 2, Status.OK, commonest_fault)),
        flags,
        (*map(str, repairs), *_warnings(layout, flags, sums.counts, used / samples)),
        margins={name: named(values) for name, values in margins.items()},
        samples=samples,
        seed=seed,
        used=named(used),
        counts={code: named(sums.counts[code]) for code in Status},
    )


def _means(sums: Terms) -> Terms:
    means = {name: ratio(term, sums["count"]) for name, term in sums.items()}
    return means | {"variance": means["base_squared"] - means["base"] ** 2}


def _warnings(layout: Layout, flags: dict[str, np.ndarray], counts: np.ndarray, used: np.ndarray) -> list[str]:
    messages = []
    if (used < 1).any():
        messages.append(
            f"{invalid_runs(counts, used)} This concerns {layout.name_rows(used < 1)}.",
        )
    advice = {
        FEW_DRAWS: "Few samples have all their runs valid for {}, so the sensitivity indices and their confidence "
        "intervals are rough. Take more samples.",
        WIDE_INTERVALS: f"The 95% confidence interval of a share is wider than +-{WIDEST_MARGIN} for {{}}. Take more "
        "samples.",
        TAIL_LEFT_OUT: f"The samples whose runs were all valid show under {LEAST_SD_KEPT:.0%} of the sd of {{}}, so "
        "the sensitivity indices describe only its less extreme values.",
    }
    messages += [text.format(layout.name_rows(flags[flag])) for flag, text in advice.items() if flags[flag].any()]
    return messages + scatter_warnings(layout, flags[NO_SCATTER])


def invalid_runs(counts: np.ndarray, used: np.ndarray) -> str:
    """The warning about invalid runs, from their (status, row) counts and the fraction of blocks used for each row."""
    lost = [
        f"up to {100 * counts[code].max() / counts[:, 0].sum():.3g}% {code.phrase}"
        for code in Status
        if code and counts[code].any()
    ]
    return (
        f"Of the runs, {' and '.join(lost)}. Each sample is a block of several runs, and is left out whole if one of "
        "them is invalid. The sensitivity indices are therefore conditional on the remaining blocks, which are at "
        f"least {100 * used.min():.3g}% of all."
    )
