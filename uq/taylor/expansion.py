"""First-order and second-order second-moment methods (FOSM and SOSM), by automatic differentiation."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uq.compiled import Function
from uq.display import Displayed, View
from uq.distributions.joint import JointDistribution, symmetric_root
from uq.errors import UqError, announce
from uq.memory import memory_limit
from uq.moments import Moments, cov_warnings, near_zero, ratio
from uq.outputs import ByOutput, Layout
from uq.problem import Problem
from uq.status import Status
from uq.taylor.adequacy import Adequacy, Trial, check_adequacy, check_flat_rows, run_trial
from uq.taylor.shape import shape_correction

_BYTES_PER_COVARIANCE = 24  # with the terms that are added to it


@dataclass(frozen=True, eq=False, repr=False)
class TaylorMoments(Displayed, Moments):
    """The mean, sd and covariance of the outputs by FOSM or SOSM.

    Each statistic is read by the output's name, as in `result.mean["strain"]`. `to_frame()` gives them as a table.
    """

    parameters: JointDistribution
    """The joint distribution of the parameters."""
    jacobian: ByOutput
    """The derivatives of each output at the means. The last axis follows `parameters.names`."""
    covariance: np.ndarray
    """The covariance matrix of all the output values, in the order of `to_frame()`."""
    adequacy: Adequacy | None
    """The result of the check against the function itself, or None if the check was switched off."""

    def flags(self) -> dict[str, np.ndarray]:
        return super().flags() | (self.adequacy.flags() if self.adequacy else {})

    def _view(self) -> View:
        return View(f"TaylorMoments ({self.method})", self.to_frame(), self.warnings)

    def contributions(self) -> pd.DataFrame:
        """Return a table of each parameter's part in the first-order variance of each output.

        A part is the parameter's own term, plus half of each term that it has with a correlated parameter. The parts
        add up to that variance. Among correlated parameters a part can be negative.
        """
        gradient, names = self.jacobian.flat, self.parameters.names
        parts = gradient * (gradient @ self.parameters.covariance.to_numpy())
        labels = self.layout.labels()
        return (
            labels.loc[labels.index.repeat(len(names))]
            .reset_index(drop=True)
            .assign(
                parameter=names * len(labels),
                derivative=gradient.ravel(),
                variance=parts.ravel(),
                share=ratio(parts, parts.sum(axis=1, keepdims=True)).ravel(),
            )
        )


def fosm(function: Function, parameters: JointDistribution, *, check: bool = True) -> TaylorMoments:
    """Estimate the mean, sd and covariance of the outputs by the first-order second-moment method (FOSM).

    The function is linearised at the means of the parameters, with exact derivatives. Only the means, sds and
    correlations of the parameters affect the estimate.

    Args:
        function: The model to analyse, written with `jax.numpy` so that it can be differentiated. It takes a dict of
            parameter values, and returns an array or a dict of named arrays.
        parameters: The joint distribution of the function's parameters.
        check: Whether also to run the function itself on a fixed sample of 2,048 draws. An output is flagged if the
            linearisation misses its sd by over 10% or its mean by over 0.2 sd, or if over 1% of the admissible draws
            give no value.

    Returns:
        A `TaylorMoments`, with the `mean`, `sd` and `cov` of each output, and `to_frame()`.
    """
    result = expand(Problem(function, parameters), 1, check)
    announce(result.warnings[len(parameters.repairs) :])
    return result


def sosm(function: Function, parameters: JointDistribution, *, check: bool = True) -> TaylorMoments:
    """Estimate the mean, sd and covariance of the outputs by the second-order second-moment method (SOSM).

    The function is expanded to second order about the means of the parameters, with exact derivatives. The moments of
    that quadratic allow for the skewness and kurtosis of the parameters.

    Args:
        function: The model to analyse, written with `jax.numpy` so that it can be differentiated. It takes a dict of
            parameter values, and returns an array or a dict of named arrays.
        parameters: The joint distribution of the function's parameters.
        check: Whether to test the expansion against the function itself, as `fosm` does.

    Returns:
        A `TaylorMoments`, with the `mean`, `sd` and `cov` of each output, and `to_frame()`.
    """
    result = expand(Problem(function, parameters), 2, check)
    announce(result.warnings[len(parameters.repairs) :])
    return result


def expand(problem: Problem, order: int, check: bool) -> TaylorMoments:
    parameters, layout = problem.parameters, problem.layout
    parameters.require_moments("a Taylor expansion about the means")
    most = math.isqrt(int(memory_limit()) // _BYTES_PER_COVARIANCE)
    if layout.size > most:
        raise UqError(
            f"The covariance of {layout.size:,} outputs does not fit in half of this machine's memory: the limit is "
            f"{most:,} outputs. Ask for fewer points at a time."
        )
    (centre, status, jacobian), trial = _linearised_and_tried(problem, check)
    # From here on each parameter is measured in its own sds, so that very different scales cannot matter.
    slope = jacobian * parameters.sd
    curvature = _curvature(problem, jacobian) if order == 2 else None

    derivatives = [slope] if curvature is None else [slope, curvature.reshape(layout.size, -1)]
    status[(status == Status.OK) & ~np.isfinite(np.hstack(derivatives)).all(axis=1)] = Status.NOT_FINITE
    for values in (centre, jacobian, *derivatives):
        values[status != Status.OK] = np.nan

    # A product of a factor with itself cannot round to a negative variance.
    root = symmetric_root(parameters.correlation.to_numpy())
    factor, mean = slope @ root, centre
    covariance = factor @ factor.T
    if curvature is not None:
        whitened = root @ curvature @ root
        factor = whitened.reshape(layout.size, -1)
        mean = centre + np.trace(whitened, axis1=1, axis2=2) / 2
        covariance += factor @ factor.T / 2 + shape_correction(parameters, slope, curvature)
    sd = np.where(status == Status.OK, np.sqrt(np.maximum(np.diag(covariance), 0)), np.nan)

    adequacy = check_adequacy(trial, centre, slope, curvature) if trial else None
    if adequacy:
        adequacy = check_flat_rows(adequacy, problem, centre, np.hstack(derivatives))
    warnings = [
        *map(str, parameters.repairs),
        *problem.cautions,
        *status_warnings(layout, status),
        *(adequacy.warnings(layout) if adequacy else []),
        *cov_warnings(layout, near_zero(mean, sd)),
    ]
    return TaylorMoments(
        method="fosm" if order == 1 else "sosm",
        layout=layout,
        mean=ByOutput(layout, mean),
        sd=ByOutput(layout, sd),
        status=ByOutput(layout, status),
        mean_near_zero=ByOutput(layout, near_zero(mean, sd)),
        warnings=tuple(warnings),
        parameters=parameters,
        jacobian=ByOutput(layout, jacobian),
        covariance=covariance,
        adequacy=adequacy,
    )


def _linearised_and_tried(problem: Problem, check: bool) -> tuple[tuple[np.ndarray, ...], Trial | None]:
    """The linearisation and the trial draws, on two threads, since each has its own code to compile."""
    if not (check and problem.has_derivatives):
        return problem.linearise(problem.parameters.mean), None
    with ThreadPoolExecutor(1) as pool:
        trial = pool.submit(run_trial, problem)
        return problem.linearise(problem.parameters.mean), trial.result()


def _curvature(problem: Problem, jacobian: np.ndarray) -> np.ndarray:
    parameters = problem.parameters
    hessian = problem.hessian(parameters.mean)
    if parameters.bend:
        hessian += np.einsum("rk,kij->rij", jacobian, parameters.bend.curvature(len(parameters.names)))
    return hessian * np.outer(parameters.sd, parameters.sd)


def status_warnings(layout: Layout, status: np.ndarray) -> list[str]:
    return [
        f"There is no result for {layout.name_rows(status == code)}, because the function has no value or no "
        f"derivative at the mean parameters: the status there is {code.label}."
        for code in Status
        if code != Status.OK and (status == code).any()
    ]
