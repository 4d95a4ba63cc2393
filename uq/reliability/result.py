"""What a reliability analysis found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.distributions.joint import JointDistribution
from uq.outputs import Layout
from uq.reliability.estimate import Estimate
from uq.reliability.flags import sampling_flags
from uq.reliability.limits import Rule
from uq.reliability.planes import DesignPoint
from uq.status import Status

_FROM_ESTIMATE = ("estimator", "probability", "beta", "bound", "error", "lower", "upper")
_OF_DESIGN_POINT = ("design_point", "mode", "beta")
_OF_PARAMETER = ("parameter", "value", "score", "gamma", "importance", "shared_importance")


class Finding(NamedTuple):
    """The result of a reliability analysis at one point of the output."""

    estimate: Estimate
    evaluations: int
    check: Estimate | None = None
    design_points: tuple[DesignPoint, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def sampled(self) -> Estimate:
        return self.check if self.check and not self.estimate.counts.any() else self.estimate


def sampled_finding(estimate: Estimate) -> Finding:
    return Finding(estimate, int(estimate.counts.sum()), flags=tuple(sampling_flags(estimate)))


@dataclass(frozen=True, eq=False, repr=False)
class ReliabilityResult(Displayed):
    """The probability of passing a limit, given that the parameters are admissible. Arrays have the output's shape.

    Where no draw passes the limit, or every draw does, `probability` is only a confidence limit, and `bound` says which
    one.

    Attributes:
        method: The method that was asked for.
        limit: The limit, or the combination of limits.
        samples: The number of draws for each sampled estimate.
        seed: The seed of the random numbers.
        warnings: The text of each warning about the result.
    """

    method: str
    limit: Rule
    samples: int
    seed: int
    warnings: tuple[str, ...]
    _layout: Layout
    _parameters: JointDistribution
    _findings: tuple[Finding, ...]

    def _shaped(self, values: list) -> np.ndarray:
        (shape,) = self._layout.shapes.values()
        return np.reshape(values, shape)[()]

    def _estimated(self, name: str) -> np.ndarray:
        return self._shaped([getattr(each.estimate, name) for each in self._findings])

    @property
    def probability(self) -> np.ndarray:
        """The probability of passing the limit at each point."""
        return self._estimated("probability")

    @property
    def beta(self) -> np.ndarray:
        """The reliability index, which is the standard normal value that is exceeded with this probability."""
        return self._estimated("beta")

    @property
    def bound(self) -> np.ndarray:
        """`upper` or `lower` where `probability` is only that confidence limit, and otherwise an empty string."""
        return self._estimated("bound")

    @property
    def error(self) -> np.ndarray:
        """The standard error of a sampled probability. It is NaN for FORM and SORM."""
        return self._estimated("error")

    @property
    def interval(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends of the 95% confidence interval, widened to allow for unsolved draws on either side of the limit."""
        return self._estimated("lower"), self._estimated("upper")

    @property
    def evaluations(self) -> np.ndarray:
        """The number of evaluations of the function, with or without its gradient, including those of the check.

        In `mc`, all the points share the same evaluations.
        """
        return self._shaped([each.evaluations for each in self._findings])

    @property
    def counts(self) -> dict[Status, np.ndarray]:
        """The number of draws with each status. Only in `mc` are these in the proportions of the distribution."""
        return {code: self._shaped([each.sampled.counts[code] for each in self._findings]) for code in Status}

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each point.

        The column `check` is the probability by importance sampling, beside that of FORM, SORM or subset simulation.
        """
        rows = [
            {
                "limit": str(self.limit),
                "method": self.method,
                **{name: getattr(each.estimate, name) for name in _FROM_ESTIMATE},
                "check": (check := each.check or Estimate("")).probability,
                **{f"check_{name}": getattr(check, name) for name in ("bound", "lower", "upper")},
                "inadmissible": each.sampled.inadmissible,
                "unsolved": each.sampled.unsolved,
                "evaluations": each.evaluations,
                **{f"draws_{code.label}": each.sampled.counts[code] for code in Status},
                "flags": "; ".join(each.flags),
            }
            for each in self._findings
        ]
        return self._layout.labels().drop(columns="output").join(pd.DataFrame(rows))

    def design_points(self) -> pd.DataFrame:
        """Return a table of the design points, which are the likeliest parameter values that reach the limit.

        It has a row for each parameter of each design point, indexed by the row of `to_frame()`. Design point 1
        governs. `value` is the parameter's value there, and `score` is the standard normal value with the same
        cumulative probability.

        There are two importance factors, which are equal without correlation. Each sums to 1 over the parameters, and
        does not depend on their order. `importance` is the square of Der Kiureghian's `gamma`, the unit gradient with
        respect to the scores. It is 0 for a parameter that has no effect, and `gamma` is positive if a rise of the
        parameter leads towards passing the limit. `shared_importance` is alpha squared, in the independent normals
        closest to the scores. It is a share of the variance of the linearised limit state function, in which a
        parameter takes some of the share of those that it is correlated with.
        """
        joint, rows, index = self._parameters, [], []
        for row, finding in enumerate(self._findings):
            for number, design in enumerate(finding.design_points, 1):
                values, scores = joint.linearised(design.normal)[0], joint.scores(design.normal[:, None])[:, 0]
                columns = (joint.names, values, scores, design.gamma, design.gamma**2, design.alpha**2)
                rows += [(number, design.mode.name, design.beta, *cells) for cells in zip(*columns, strict=True)]
                index += [row] * len(joint.names)
        table = pd.DataFrame(rows, index=pd.Index(index, dtype=int), columns=_OF_DESIGN_POINT + _OF_PARAMETER)
        return pd.concat([self._layout.labels().drop(columns="output").loc[index], table], axis=1)

    def _view(self) -> View:
        frame = self.to_frame().loc[:, :"check"].dropna(axis="columns", how="all")
        return View("ReliabilityResult", frame, self.warnings)
