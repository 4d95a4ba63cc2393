"""Making a distribution from the figures stated for one parameter, in a soil file or in a table."""

import inspect
import math
from collections.abc import Mapping
from typing import Any

import uq
from studies.common.errors import InputError

DISTRIBUTIONS: dict[str, Any] = {
    family.kind: family
    for family in (
        *(uq.Normal, uq.LogNormal, uq.TruncatedNormal, uq.Uniform, uq.Beta, uq.Triangular),
        *(uq.Gumbel, uq.Weibull, uq.Exponential, uq.Gamma),
    )
}
FIGURES = ("mean", "sd", "cov", "lower", "upper", "mode", "shape", "scale", "rate")
_SPELLINGS = {kind.replace("-", ""): kind for kind in DISTRIBUTIONS} | {"truncnormal": "truncated-normal"}
_SD_AGREEMENT = 5e-3


def distribution_named(spelling: object) -> str:
    kind = _SPELLINGS.get("".join(filter(str.isalpha, str(spelling).lower())))
    if kind is None:
        raise InputError(f"Unknown distribution {spelling!r}. Use one of {', '.join(DISTRIBUTIONS)}.")
    return kind


def figures_of(kind: str) -> list[str]:
    """The figures, such as mean and sd, that can define a distribution of this kind."""
    return [name for name in FIGURES if name in inspect.signature(DISTRIBUTIONS[kind]).parameters]


def needs_mean(kind: str, figures: Mapping[str, Any]) -> bool:
    """Whether the distribution is defined by its mean and scatter, and not by figures such as mode, shape or bounds."""
    own = {"lower", "upper"} if kind in ("uniform", "triangular") else set()
    return not figures.keys() & {"mode", "shape", "scale", "rate", *own}


def marginal_of(kind: str, figures: Mapping[str, Any], matrix_sd: float | None, matrix: str) -> uq.Marginal:
    """`matrix_sd` is the sd that a covariance matrix gives, and `matrix` is how a message names that matrix."""
    figures, bounds = dict(figures), figures.keys() & {"lower", "upper"}
    if bounds and kind in ("normal", "lognormal"):
        raise InputError(f'A {kind} distribution takes no bounds. Use distribution = "truncated-normal" or "beta".')
    for name in figures.keys() - figures_of(kind):
        raise InputError(f"The {kind} distribution takes no {name}. It is defined by {', '.join(figures_of(kind))}.")
    if kind == "beta" and len(bounds) < 2:
        raise InputError("A beta distribution needs its bounds. Add lower and upper.")
    if needs_mean(kind, figures):
        if "mean" not in figures:
            raise InputError("There is no mean. Give mean, with sd or cov.")
        if not figures.keys() & {"sd", "cov"} and matrix_sd is not None:
            figures["sd"] = matrix_sd
        if not figures.keys() & {"sd", "cov"} and kind != "exponential":
            raise InputError(
                "There is no scatter. Add sd or cov, or write the number alone to keep the parameter fixed."
            )
    try:
        marginal = DISTRIBUTIONS[kind](**figures)
    except uq.UqError as error:
        raise InputError(" ".join(filter(None, [str(error), cov_caution(kind, figures.get("cov"))]))) from None
    if matrix_sd is not None and not math.isclose(marginal.sd, matrix_sd, rel_tol=_SD_AGREEMENT):
        raise InputError(
            f"Its sd is {marginal.sd:g} here, but {matrix_sd:g} in {matrix}. Give the sd in only one of the two places."
        )
    return marginal


def cov_caution(kind: str, cov: object) -> str | None:
    """A warning if a COV typed as a bare number is 1 or more, since it was then probably meant in percent."""
    if not isinstance(cov, int | float) or not 1 <= cov < 1e6 or (kind == "exponential" and cov == 1):
        return None
    return f'A cov of {cov:g} means {100 * cov:g}%. For {cov:g} percent, write {cov / 100:g} or "{cov:g}%".'


def figures_stating(marginal: uq.Marginal) -> dict[str, float]:
    """The figures from which `marginal_of` would make this distribution again."""
    if isinstance(marginal, uq.Triangular):
        return {"lower": marginal.lower, "mode": marginal.mode, "upper": marginal.upper}
    figures = {"mean": marginal.mean, "sd": marginal.sd}
    if isinstance(marginal, uq.Beta | uq.TruncatedNormal) or (marginal.kind in ("weibull", "gamma") and marginal.lower):
        bounds = {"lower": marginal.lower, "upper": marginal.upper}
        figures |= {name: bound for name, bound in bounds.items() if math.isfinite(bound)}
    return figures
