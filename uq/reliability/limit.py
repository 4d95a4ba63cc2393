"""A limit on one output, and its reading from text."""

import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from uq.distributions.figures import finite_number
from uq.errors import UqError

FAILURE = "failure"
_RELATIONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_RULE = re.compile(r"([^<>=]+)([<>]=?)\s*([-+]?(?:\d+\.?\d*|\.\d+))(?:[eE]([-+]?\d{1,3}))?\s*(%?)", re.ASCII)


@dataclass(frozen=True)
class Limit:
    """A limit on one output, such as `Limit("axial_strain", ">", 0.05)`. The limit is passed where this is true.

    A set of parameters with the status `BEYOND_FAILURE` passes every limit. `Limit()`, with no output, is passed by
    that status alone.

    Attributes:
        output: The name of the output.
        relation: One of `>`, `>=`, `<` and `<=`.
        threshold: The limiting value, in the output's own unit.
    """

    output: str | None = None
    relation: str = "<"
    threshold: float = 0.0

    def __post_init__(self) -> None:
        if self.relation not in _RELATIONS:
            raise UqError(f"The relation of a limit is {self.relation!r}. Use one of {', '.join(_RELATIONS)}.")
        object.__setattr__(self, "threshold", finite_number("The threshold of a limit", self.threshold))

    @classmethod
    def parse(cls, text: str, outputs: Sequence[str] = ()) -> Self:
        """Read a limit from text such as `axial_strain>5%` or `failure`. The text is never run as code.

        If `outputs` is given, the limit must name one of them, and an error lists them.
        """
        if text.strip() == FAILURE:
            return cls()
        if match := _RULE.fullmatch(text.strip()):
            output, relation, digits, exponent, percent = match.groups()
            # Shifting the exponent makes 0.7% the same float as 0.007.
            threshold = float(f"{digits}e{int(exponent or 0) - 2 * bool(percent)}")
            if math.isfinite(threshold):
                limit = cls(output.strip(), relation, threshold)
                if outputs:
                    limit.require_among(outputs)
                return limit
        raise UqError(
            f"The limit {text!r} cannot be read. Write an output, then > or <, then a plain number or a percentage, "
            f'such as "{outputs[0] if outputs else "strain"}>0.05"; or write "{FAILURE}".{outputs_named(outputs)}'
        )

    def require_among(self, outputs: Sequence[str]) -> None:
        """Raise `UqError` if the limit names an output that is not among `outputs`."""
        if self.output is not None and self.output not in outputs:
            raise UqError(f"The limit names {self.output!r}, which is not an output.{outputs_named(outputs)}")

    @property
    def sign(self) -> int:
        """1 if a rise of the output is towards the safe side, and -1 if it is towards passing the limit."""
        return 1 if self.relation.startswith("<") else -1

    def margin(self, values: Any) -> Any:
        """Return the limit state function of these values: their distance from the threshold, positive if safe."""
        return self.sign * (values - self.threshold)

    def passed_by(self, values: Any) -> Any:
        """Return whether each of these output values passes the limit."""
        return _RELATIONS[self.relation](values, self.threshold)

    def __str__(self) -> str:
        return FAILURE if self.output is None else f"{self.output}{self.relation}{self.threshold:.15g}"


def outputs_named(outputs: Sequence[str]) -> str:
    return f" The outputs are {', '.join(outputs)}." if outputs else ""
