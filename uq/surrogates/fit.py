"""A surface for each row of a record, or the reason why that row can have none."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uq.errors import UqError
from uq.status import Status
from uq.surrogates.record import Record
from uq.surrogates.scale import Places
from uq.surrogates.space import Located, Space
from uq.surrogates.surface import FOLDS, Level, Surface, best_surface
from uq.surrogates.threads import one_thread

FEWEST_RUNS, MOST_RUNS = FOLDS, 500
_BREAKS = {
    Status.BEYOND_FAILURE: "Lower the load, or return a smooth output such as the factor of safety",
    Status.NOT_CONVERGED: "Make those runs converge, for example with smaller steps, or lower the load",
    Status.NOT_FINITE: "Correct those runs, or give them the status inadmissible if their parameters are impossible",
}


@dataclass(frozen=True, eq=False)
class Fit:
    space: Space
    record: Record
    located: Located
    surfaces: tuple[Surface | Level, ...]
    refusals: tuple[str, ...]
    """For each row, why it has no surface. It is empty for a row that has one."""

    @classmethod
    @one_thread()
    def of(cls, space: Space, record: Record) -> Self:
        located, typical = _located(space, record), space.typical(record.layout)
        surfaces: list[Surface | Level] = []
        refusals = [_refusal(record, located, typical, row) for row in range(record.layout.size)]
        for row, refusal in enumerate(refusals):
            if refusal:
                surfaces.append(Level(np.nan, np.nan))
            else:
                surfaces.append(
                    best_surface(*_usable(record, located, row), typical.of_row(row), space.standardised.mixing)
                )
        return cls(space, record, located, tuple(surfaces), tuple(refusals))

    @property
    def has_a_surface(self) -> bool:
        return any(isinstance(each, Surface) for each in self.surfaces)

    @one_thread()
    def updated(self, record: Record, rows: set[int]) -> "Fit":
        """The fit with these rows refitted to a longer record. It is quick, since their scales and errors are kept."""
        located, surfaces, refusals = _located(self.space, record), list(self.surfaces), list(self.refusals)
        for row in rows:
            refusals[row] = refusals[row] or _refusal(record, located, located, row)
            if not refusals[row]:
                places, values, _ = _usable(record, located, row)
                surface = surfaces[row]
                if isinstance(surface, Surface) and not np.isfinite(surface.scale.to(values)).all():
                    return Fit.of(self.space, record)  # a new value has no logarithm
                surfaces[row] = surface.refitted(places, values)
        return Fit(self.space, record, located, tuple(surfaces), tuple(refusals))

    def held_to(self, max_error: float) -> "Fit":
        """The fit with every row refused whose error is above `max_error`."""
        surfaces, refusals = list(self.surfaces), list(self.refusals)
        for row, surface in enumerate(self.surfaces):
            if not refusals[row] and not surface.error <= max_error:
                surfaces[row] = Level(np.nan, surface.error)
                refusals[row] = (
                    f"The surrogate of {_name(self.record, row)} is too poor to use: its error on runs left out of "
                    f"the fit is {surface.error:.0%} of the output's sd, and {max_error * 100:.3g}% is allowed. Add "
                    f"to the {len(self.record)} runs, or give fixed values to the parameters that matter little. If "
                    "the output has a jump or a kink, sample the model itself."
                )
        return replace(self, surfaces=tuple(surfaces), refusals=tuple(refusals))


def _name(record: Record, row: int) -> str:
    return record.layout.name_rows(np.arange(record.layout.size) == row)


def _located(space: Space, record: Record) -> Located:
    space.require_outputs(record.layout)
    draws = record.draws(space.parameters)
    outside = ~np.isfinite(space.standardised.separately(draws)) & (record.codes == Status.OK).any(axis=0)
    for index, run in np.argwhere(outside):
        raise UqError(
            f"{space.parameters.names[index]} is {draws[index, run]:g} in run {run + 1}, which its distribution cannot "
            "give. Leave that run out, or give the distribution that the runs were drawn from."
        )
    return space.locate(draws, record.layout)


def _usable(record: Record, located: Located, row: int) -> tuple[Places, np.ndarray, np.ndarray]:
    """The runs that have a value. An exact repeat says nothing new, so it counts once."""
    valid = np.flatnonzero(record.codes[row] == Status.OK)
    table = np.column_stack([located.coordinates[valid], record.values[row, valid]])
    runs = valid[np.sort(np.unique(table, axis=0, return_index=True)[1])]
    return located.of_row(row).at(runs), record.values[row, runs], record.is_fair[runs]


def _refusal(record: Record, located: Located, typical: Located, row: int) -> str:
    name, codes = _name(record, row), record.codes[row]
    for code, fix in _BREAKS.items():
        if count := np.sum(codes == code):
            raised = f" The function raised {record.faults[0]}." if record.faults and code == Status.NOT_FINITE else ""
            return (
                f"For {name}, {count} of the {len(record)} runs {code.phrase}. A surrogate cannot be fitted, because "
                f"a smooth surface through the other runs would hide these.{raised} {fix}."
            )
    places, values, is_fair = _usable(record, located, row)
    if (count := len(np.unique(places.coordinates[is_fair], axis=0))) < FEWEST_RUNS:
        return (
            f"For {name}, only {count} different runs have a value, and a surrogate needs {FEWEST_RUNS} or more. "
            "Add runs: 30 to 60 are usual."
        )
    is_yes_or_no = any(
        row in range(*record.layout.rows_of(each).indices(row + 1)) for each in record.layout.true_or_false
    )
    if is_yes_or_no and np.ptp(values):
        return f"{name} is true or false, which no smooth surface can follow. Return the quantity that decides it."
    if not all(np.isfinite(each).all() for each in (places.trend, typical.of_row(row).trend) if each is not None):
        return f"The trend of {name} has no finite value for some parameters. Give a trend that always has one."
    return ""
