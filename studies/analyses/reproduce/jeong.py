"""Jeong, Song and Kim: which of Lade's two models predicts the strains of Baekma river sand with less scatter."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from studies.analyses.reproduce.chapter import Chapter, Check, check, span, unprinted
from studies.analyses.reproduce.jeong_figures import figures
from studies.analyses.reproduce.jeong_moments import (
    AXIAL,
    CELLS,
    DEVIATORS,
    DOUBLE,
    MATRICES,
    NAMES,
    SINGLE,
    VOLUMETRIC,
    Linearised,
    at_fixed_work,
    exact,
    printed_means,
)
from studies.published import baekma

_POINTS = [f"sigma3 {cell:g}, q {deviator:g} kgf/cm2" for cell, deviator in zip(CELLS, DEVIATORS, strict=True)]
_SHOWN_POINT = _POINTS.index("sigma3 2, q 4.24 kgf/cm2")
_SHARED = ("Kur", "n", "nu", "eta1", "m")
_NEAR = 0.05
_MOVED = 0.005
_MEAN_REASONS = {
    AXIAL: "No cause was found. Ours is a converged integral; the paper sums steps whose size it does not give.",
    VOLUMETRIC: "No cause was found. Ours is the converged integral of the paper's equations with Table 2's means.",
}
_SCATTER_REASONS = {
    DOUBLE: "The paper's derivatives hold the plastic work fixed, and its correlation matrix "
    "is invalid. Ours are exact, with the nearest valid matrix.",
    SINGLE: "The paper takes these derivatives from an earlier paper and does not print them, "
    "so they cannot be checked. Ours are exact, with the nearest valid correlation "
    "matrix.",
}
_SCORE_REASONS = {
    "fixed-work": "The double surface's derivatives imitate the paper's, but the single surface's are exact, and "
    "give it less scatter than Table 6 does.",
    "exact": "Exact derivatives give the double surface far more scatter than Table 6 does.",
}


def chapter() -> Chapter:
    ours = {soil: exact(soil) for soil in baekma.SOILS}
    imitation = at_fixed_work(ours[DOUBLE])
    scores = _scores(ours, imitation)
    checks = [*_table_2(ours), *_matrices(ours), *_table_6(ours), *_imitated(imitation)]
    for row in scores.itertuples():
        item = "Conclusion: points at which the double surface's axial strain is the steadier"
        quantity = f"{row.derivatives} derivatives, matrices {row.matrix}"
        checks.append(check(item, quantity, _printed_score(), row.steadier, 0, _SCORE_REASONS[row.derivatives]))
    effects = {
        "parameter": ours[DOUBLE].soil.parameters.names,
        "fixed work": imitation.effects[AXIAL][_SHOWN_POINT],
        "exact": ours[DOUBLE].effects[AXIAL][_SHOWN_POINT],
    }
    return Chapter(
        "Lade's two models for Baekma river sand",
        'Jeong, Song and Kim, "Probabilistic Evaluation on Prediction Accuracy of the Strains by Double Surface and '
        'Single Surface Constitutive Model"',
        _verdict(ours, imitation),
        checks,
        figures(ours, imitation),
        {
            f"Double surface: axial strain (%) for one sd of each parameter, at {_POINTS[_SHOWN_POINT]}": pd.DataFrame(
                effects
            ),
            "COV of axial strain, by the double surface's derivatives and by the matrices": scores.rename(
                columns={"steadier": "double steadier at", "negative": "negative variances"}
            ),
        },
    )


def _table_2(ours: Mapping[str, Linearised]) -> Iterator[Check]:
    reason = "Table 2's columns disagree with one another. Ours follows from its mean and S.D."
    for soil, printed in baekma.PRINTED_SCATTER.items():
        marginals, covs = ours[soil].soil.parameters.marginals, []
        for name, (variance, cov) in printed.items():
            label, each = f"{name} ({'both' if name in _SHARED else NAMES[soil]})", marginals[name]
            # A variance printed as 0.0000 is right if it is under half of that last place.
            yield check("Table 2", f"variance of {label}", variance, each.sd**2, 0.1 * variance or 5e-5, reason)
            yield check("Table 2", f"COV of {label}", cov, abs(each.sd / each.mean), 0.1 * cov, reason)
            covs += [] if name in _SHARED else [abs(each.sd / each.mean)]
        quantity = f"mean COV of the {NAMES[soil]}'s own parameters"
        yield check("Table 2", quantity, baekma.PRINTED_MEAN_COV[soil], float(np.mean(covs)), 0.005, reason)


def _matrices(ours: Mapping[str, Linearised]) -> Iterator[Check]:
    moved = (
        "No distribution has the printed matrix. Ours is the nearest valid one; the pairs that move most are listed."
    )
    for soil, item in ((DOUBLE, "Table 4"), (SINGLE, "Table 5")):
        repair = ours[soil].soil.parameters.repairs[0]
        invalid = "A correlation matrix has no negative eigenvalue, so the printed one needs repair."
        yield unprinted(item, "smallest eigenvalue", repair.smallest_eigenvalue, invalid)
        yield unprinted(item, "distance to the nearest valid matrix (Frobenius)", repair.distance, invalid)
        for first, second, before, after in repair.moved_most(6):
            yield check(item, f"correlation {first}-{second}", before, after, _MOVED, moved)


def _table_6(ours: Mapping[str, Linearised]) -> Iterator[Check]:
    for output in (AXIAL, VOLUMETRIC):
        for soil, each in ours.items():
            key, (implied, misprinted) = (soil, output), printed_means(soil, output)
            reasons = [
                f"A misprint: the table's own S.D. and COV give {value:.2f}." if wrong else _MEAN_REASONS[output]
                for value, wrong in zip(implied, misprinted, strict=True)
            ]
            scatter = [_SCATTER_REASONS[soil]] * len(_POINTS)
            item = f"Table 6, {NAMES[soil]}, {output.replace('_', ' ')}"
            for name, printed, found, why, unit in (
                ("mean", baekma.PRINTED_MEAN_PERCENT[key], each.mean[output], reasons, "%"),
                ("sd", baekma.PRINTED_SD_PERCENT[key], each.sd(output), scatter, "%"),
                ("COV", baekma.PRINTED_COV[key], each.cov(output), scatter, ""),
            ):
                for point, theirs, value, reason in zip(_POINTS, printed, found, why, strict=True):
                    yield check(item, f"{name} at {point}", theirs, value, _NEAR * theirs, reason, unit)


def _imitated(imitation: Linearised) -> Iterator[Check]:
    item = "Table 6, double surface, axial strain, by the paper's own derivatives and matrix"
    reason = (
        "Our imitation of the paper's derivatives is not exact: eq. 44-52 have misprints, and the paper does not "
        "give the size of its steps."
    )
    sds = zip(_POINTS, baekma.PRINTED_SD_PERCENT[DOUBLE, AXIAL], imitation.sd(AXIAL, "printed"), strict=True)
    for point, printed, sd in sds:
        yield check(item, f"sd at {point}", printed, sd, _NEAR * printed, reason, "%")


def _printed_score() -> int:
    return int(np.less(baekma.PRINTED_COV[DOUBLE, AXIAL], baekma.PRINTED_COV[SINGLE, AXIAL]).sum())


def _scores(ours: Mapping[str, Linearised], imitation: Linearised) -> pd.DataFrame:
    """From the paper's way to ours, a change at a time. The single surface's derivatives are always exact."""
    steps = [("fixed-work", imitation, matrix) for matrix in ("printed", "nearest")]
    steps += [("exact", ours[DOUBLE], matrix) for matrix in MATRICES]
    rows = []
    for derivatives, each, matrix in steps:
        double, single = each.cov(AXIAL, matrix), ours[SINGLE].cov(AXIAL, matrix)
        spans = [span(covs, "{:.2f}") for covs in (double, single)]
        rows.append((derivatives, MATRICES[matrix], *spans, (double < single).sum(), np.isnan(double).sum()))
    return pd.DataFrame(rows, columns=["derivatives", "matrix", *NAMES.values(), "steadier", "negative"])


def _verdict(ours: Mapping[str, Linearised], imitation: Linearised) -> list[str]:
    double, single, count = ours[DOUBLE], ours[SINGLE], len(_POINTS)
    gaps = {soil: span(each.mean[AXIAL] / printed_means(soil, AXIAL)[0] - 1, "{:+.0%}") for soil, each in ours.items()}
    misprints = sum(printed_means(*key)[1].sum() for key in baekma.PRINTED_COV)
    eta1 = double.soil.parameters.names.index("eta1")
    printed_sd, printed_single = baekma.PRINTED_SD_PERCENT[DOUBLE, AXIAL], baekma.PRINTED_COV[SINGLE, AXIAL]
    printed_single_sd = baekma.PRINTED_SD_PERCENT[SINGLE, AXIAL]
    eigenvalues = " and ".join(f"{each.soil.parameters.repairs[0].smallest_eigenvalue:.2f}" for each in ours.values())
    return [
        f"The paper finds the double surface's axial strain the steadier (lower in COV) at {_printed_score()} of "
        f"{count} points. With exact derivatives and valid correlation matrices it is so at "
        f"{(double.cov(AXIAL) < single.cov(AXIAL)).sum()}: its COV is {span(double.cov(AXIAL), '{:.2f}')}, against "
        f"{span(single.cov(AXIAL), '{:.2f}')} for the single surface.",
        f"The paper's derivatives hold the plastic work fixed. At {_POINTS[_SHOWN_POINT]}, one sd of eta1 then moves "
        f"the axial strain by {imitation.effects[AXIAL][_SHOWN_POINT, eta1]:+.2f} percentage points, where the model "
        f"moves it by {double.effects[AXIAL][_SHOWN_POINT, eta1]:+.2f}. Imitating those derivatives gives a median of "
        f"{np.median(imitation.sd(AXIAL, 'printed') / printed_sd):.1f} times Table 6's sd, and against the single "
        f"surface's printed COVs it restores the paper's verdict at "
        f"{(imitation.cov(AXIAL, 'printed') < printed_single).sum()} points. Exact derivatives give "
        f"{np.median(double.sd(AXIAL) / printed_sd):.1f} times that sd. The single surface's derivatives are not "
        f"printed, so it is not known why Table 6's sd for it is "
        f"{np.median(printed_single_sd / single.sd(AXIAL)):.1f} times ours.",
        f"Neither printed correlation matrix is valid: their smallest eigenvalues are {eigenvalues}, and a valid one "
        "has none below zero. With exact derivatives, Table 4 gives a negative variance of axial strain at "
        f"{np.isnan(double.sd(AXIAL, 'printed')).sum()} points.",
        f"Our mean axial strains differ from Table 6's by {gaps[DOUBLE]} (double) and {gaps[SINGLE]} (single), after "
        f"correcting the {misprints} means that the table's own S.D. and COV contradict.",
    ]
