"""The account of one repair of a correlation matrix."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Repair:
    """One repair of a correlation matrix. `before` and `after` are Pearson's or Spearman's, whichever was given."""

    before: pd.DataFrame
    after: pd.DataFrame
    smallest_eigenvalue: float
    in_normal_space: bool
    """Whether the given matrix was valid, and only that of the normal scores, after Nataf's correction, was not."""
    held: tuple[tuple[str, str], ...]

    @property
    def distance(self) -> float:
        """The Frobenius norm of the change."""
        return float(np.linalg.norm(self.after.to_numpy() - self.before.to_numpy()))

    def moved_most(self, count: int = 3) -> list[tuple[str, str, float, float]]:
        """(name, name, before, after) for the pairs that changed most."""
        before, after = self.before.to_numpy(), self.after.to_numpy()
        pairs = [(a, b, before[i, j], after[i, j]) for (i, a), (j, b) in combinations(enumerate(self.before), 2)]
        return sorted(pairs, key=lambda pair: -abs(pair[3] - pair[2]))[:count]

    @property
    def fault(self) -> str:
        eigenvalue = f"smallest eigenvalue {self.smallest_eigenvalue:.2g}"
        if self.in_normal_space:
            return (
                "The correlations cannot all be reproduced with these marginal distributions: the matrix turns "
                f"indefinite in normal space, where the draws are made ({eigenvalue})."
            )
        return (
            f"The correlation matrix is indefinite ({eigenvalue}): its correlations contradict one another, so no "
            "distribution has them all."
        )

    @property
    def changes(self) -> str:
        moved = ", ".join(f"{a}-{b} from {old:.3g} to {new:.3g}" for a, b, old, new in self.moved_most())
        holding = f" that holds {', '.join(f'{a}-{b}' for a, b in self.held)}" if self.held else ""
        return (
            f"nearest valid matrix{holding} is {self.distance:.3g} away (Frobenius norm), and its largest changes of "
            f"correlation are {moved}"
        )

    def __str__(self) -> str:
        return f"{self.fault} It was repaired: the {self.changes}. The sds stay as given."
