"""Finding a test that disagrees with the others, and what would change without it. The test is never dropped."""

from dataclasses import dataclass

import numpy as np

from studies.fitting.errors.departures import COMPRESSION
from studies.fitting.least_squares import Mode
from studies.soils.error_model import DIRECTIONS, EVERY_DIRECTION
from uq.inference.discordance import Surprise, most_surprising

# The chance of a false alarm in one fit, if its error model holds. It is divided among the tests, and among the ways in
# which each can differ.
_FALSE_ALARMS = 0.02
# Among very similar specimens, one may stand out by no more than specimens of other soils usually differ. A test is not
# reported if its probability under that usual scatter is above this.
_ORDINARY = 0.3
_FEWEST_TESTS = 3
_NAMED_PARAMETERS = 3
_WORDS = {"strength": ("weaker", "stronger"), "stiffness": ("softer", "stiffer")}


@dataclass(frozen=True)
class Disagreement:
    """A test that lies further from what the other tests predict than the scatter between specimens explains."""

    test: str
    """The name of the test."""
    probability: float
    """The probability that a specimen of the soil would lie this far from what the other tests predict."""
    direction: str
    """How the test differs: in `strength`, `stiffness`, `dilatancy` or `void_ratio`, or else in `shape`."""
    amount: float
    """By how much it differs: as a fraction for strength and stiffness, as volumetric over axial strain for dilatancy,
    and as a difference of void ratio.
    """
    rivals: tuple[str, ...]
    """The names of other tests that disagree about as much."""
    changes: dict[str, float]
    """How the mean curve for this test would change, in strength, stiffness and so on, if the test were left out."""
    scatter: dict[str, tuple[float, float]]
    """The standard deviation between specimens in strength, stiffness and so on: with the test, and without it."""
    parameters: dict[str, tuple[float, float]]
    """Each parameter's value with the test and without it. Those that move by most standard deviations come first."""

    def __str__(self) -> str:
        doubt = f" So does {' and '.join(self.rivals)}, and the tests cannot tell which is at fault." * bool(
            self.rivals
        )
        moved = [f"{name} from {a:.3g} to {b:.3g}" for name, (a, b) in self.parameters.items()][:_NAMED_PARAMETERS]
        direction = self.direction if self.direction in self.scatter else DIRECTIONS[0]
        before, after = (_amount(direction, sd) for sd in self.scatter[direction])
        return (
            f"{self.test} disagrees with the other tests: {self.how}.{doubt} It is kept in the fit. Without it, the "
            f"mean curve for that test would change by {np.expm1(self.changes['strength']):+z.0%} in strength and "
            f"{np.expm1(self.changes['stiffness']):+z.0%} in stiffness, and the standard deviation of "
            f"{direction.replace('_', ' ')} between specimens would go from {before} to {after}. The parameters that "
            f"would change most are {', '.join(moved)}. Check the specimen's density, and the test's units and "
            "readings. To leave it out, name it with --exclude."
        )

    @property
    def how(self) -> str:
        """A clause that says how the test differs, such as "it is about 20% weaker than they predict"."""
        if self.direction == "dilatancy":
            return (
                f"it dilates {'more' if self.amount > 0 else 'less'} than they predict, by a volumetric strain of "
                f"{abs(self.amount):.2f} times its axial strain"
            )
        if self.direction == "void_ratio":
            way = "higher" if self.amount > 0 else "lower"
            return f"it behaves as if its void ratio were {abs(self.amount):.2f} {way}"
        if self.direction in _WORDS:
            return f"it is about {abs(self.amount):.0%} {_WORDS[self.direction][self.amount > 0]} than they predict"
        return "its curves have a different shape from the one that they predict"


def _amount(direction: str, sd: float) -> str:
    return f"{sd:.0%}" if direction in _WORDS else f"{sd:.2f}"


def disagreement_in(mode: Mode) -> Disagreement | None:
    names = mode.likelihood.readings.specimens
    if len(names) < _FEWEST_TESTS:
        return None
    rare = _FALSE_ALARMS / (len(names) * (mode.estimate.whole.blocks.shapes.shape[-1] + 1))
    suspects = [
        each
        for each in most_surprising(mode.estimate.whole)
        if each.probability < rare and each.usual_probability < _ORDINARY
    ]
    return _described(mode, suspects[0], tuple(names[each.block] for each in suspects[1:])) if suspects else None


def _described(mode: Mode, worst: Surprise, rivals: tuple[str, ...]) -> Disagreement:
    likelihood, full = mode.likelihood, mode.estimate
    likelihood.task.progress("fitting without the test that disagrees")
    others = likelihood.solver.solve(full.free, worst.block)
    own = full.whole.blocks.only(worst.block)
    weights = np.sqrt(own.worth) / (full.whole.sizes.sds(full.whole.mode[0])[own.source] * own.scale)
    change = (others.whole.predicted - full.whole.predicted)[own.rows]
    changes = np.linalg.lstsq(weights[:, None] * own.shapes, weights * change, rcond=1e-2)[0]
    scatter = np.column_stack([full.mixture.typical_sds, others.mixture.typical_sds])
    values = np.array([likelihood.coordinates.linearised(each.free)[0] for each in (full, others)]).T
    order = np.argsort(-np.abs(others.free - full.free) / np.linalg.norm(others.covariance_root, axis=1))
    direction = "shape" if worst.shape is None else EVERY_DIRECTION[worst.shape]
    # A compression test measures neither strength nor dilatancy, though their parameters also affect its curve.
    if direction in ("strength", "dilatancy") and np.isin(likelihood.readings.kinds[own.rows], COMPRESSION).all():
        direction = "shape"
    return Disagreement(
        likelihood.readings.specimens[worst.block],
        worst.probability,
        direction,
        worst.amount,
        rivals,
        dict(zip(EVERY_DIRECTION, changes.tolist(), strict=False)),
        dict(zip(EVERY_DIRECTION, map(tuple, scatter[: len(changes)].tolist()), strict=False)),
        {likelihood.coordinates.names[index]: tuple(values[index].tolist()) for index in order},
    )
