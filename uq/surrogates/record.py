"""The runs of a slow function: made one at a time, or read from tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.distributions.grouping import flat_table
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import ByOutput, Layout, layout_of
from uq.status import Status, settled

_CODES = {code.label: code for code in Status}
# An outside program may echo its inputs rounded.
_SAME = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Record(Displayed):
    """Every run of a slow function, in the order in which it was made.

    Attributes:
        inputs: A table with a row for each run and a column for each parameter.
        is_fair: Whether each run is part of the sample of the distribution, and was not added near a limit.
        faults: The text of each error that the function raised in place of a result.
    """

    inputs: pd.DataFrame
    layout: Layout
    values: np.ndarray
    codes: np.ndarray
    is_fair: np.ndarray
    is_named: bool = True
    faults: tuple[str, ...] = ()

    @classmethod
    def of_tables(cls, parameters: JointDistribution, inputs: Any, outputs: Any) -> Self:
        """Make a record from a table of inputs and one of outputs, as `surrogate_from_runs` takes them."""
        table = flat_table(inputs)[0].reset_index(drop=True)
        if isinstance(inputs, pd.DataFrame) and isinstance(outputs, pd.DataFrame | pd.Series):
            outputs = _in_order_of(inputs.index, outputs)
        is_named = isinstance(outputs, Mapping | pd.DataFrame)
        columns = dict(outputs.items()) if is_named else {"value": outputs}
        status = _codes(columns.pop("status", np.zeros(len(table), dtype=int)))
        arrays = {str(name): _numbers(name, column) for name, column in columns.items()}
        for name, array in (arrays | {"status": status}).items():
            if array.shape[:1] != (len(table),) or not len(table):
                raise UqError(
                    f"The inputs have {len(table)} rows, but {name} has the shape {array.shape}. Give one result "
                    "for each run, with the runs along the first axis."
                )
        layout = layout_of(None, {name: array[0] for name, array in arrays.items()}, status[0])
        values = np.vstack([array.reshape(len(table), -1).T for array in arrays.values()])
        codes = np.vstack(
            [np.broadcast_to(status.T, each.T.shape).T.reshape(len(table), -1).T for each in arrays.values()]
        )
        record = cls(table, layout, *settled(values, codes, np), np.ones(len(table), dtype=bool), is_named)
        return replace(record, inputs=parameters.to_table(record.draws(parameters)))

    @property
    def outputs(self) -> ByOutput:
        """Each output, with the runs along its last axis. A run that failed has NaN."""
        return ByOutput(self.layout, self.values)

    @property
    def status(self) -> ByOutput:
        """The `Status` codes of each output, with the runs along the last axis."""
        return ByOutput(self.layout, self.codes)

    def draws(self, parameters: JointDistribution) -> np.ndarray:
        """The (parameter, run) values of the uncertain parameters, once the runs are checked against `parameters`."""
        if missing := [name for name in parameters.names if name not in self.inputs]:
            raise UqError(f"The runs have no column for {', '.join(missing)}. Give one for each uncertain parameter.")
        table = self.inputs.filter(list(parameters.means)).apply(pd.to_numeric, errors="coerce").astype(float)
        for name, column in table.items():
            if not np.isfinite(column).all():
                run = np.argmin(np.isfinite(column))
                raise UqError(f"{name} is {self.inputs[name].iloc[run]} in run {run + 1}. Give a finite number.")
            if name in parameters.fixed and not np.allclose(column, parameters.fixed[name], rtol=_SAME, atol=0):
                raise UqError(
                    f"{name} is fixed at {parameters.fixed[name]:g}, but the runs have other values of it. "
                    "Give the distribution that the runs were drawn from."
                )
        return table[list(parameters.names)].to_numpy().T

    def joined(self, later: "Record") -> "Record":
        """Return this record followed by the runs of a later one."""
        if later.layout.shapes != self.layout.shapes:
            raise UqError(
                f"The function returned the shapes {self.layout.shapes} at first, and {later.layout.shapes} for run "
                f"{len(self) + 1}. Return the same outputs every time, with NaN for what is missing."
            )
        return replace(
            later,
            inputs=pd.concat([self.inputs, later.inputs], ignore_index=True),
            values=np.hstack([self.values, later.values]),
            codes=np.hstack([self.codes, later.codes]),
            is_fair=np.append(self.is_fair, later.is_fair),
            faults=self.faults + later.faults,
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each run, with its parameters, each entry of each output, and the worst status among those."""
        names = [self.layout.name_rows(row) for row in np.eye(self.layout.size, dtype=bool)]
        results = pd.DataFrame(self.values.T, columns=names)
        results["status"] = [Status(code).label for code in self.codes.max(axis=0)]
        return pd.concat([self.inputs.reset_index(drop=True), results], axis=1)

    def __len__(self) -> int:
        return len(self.inputs)

    def _view(self) -> View:
        return View(f"Record ({len(self)} runs)", self.to_frame())


def _in_order_of(index: pd.Index, outputs: Any) -> Any:
    """Tables with the same labels in another order are matched by label, and any others row by row."""
    same_labels = index.is_unique and len(index) == len(outputs) and index.isin(outputs.index).all()
    return outputs.loc[index] if same_labels else outputs


def _numbers(name: Any, column: Any) -> np.ndarray:
    try:
        return np.asarray(column, dtype=float)
    except (TypeError, ValueError):
        raise UqError(f"The output {name} is not all numbers. Give numbers, with NaN for a run that failed.") from None


def _codes(given: Any) -> np.ndarray:
    cells = np.asarray(given)
    codes = [_CODES.get(cell, cell) for cell in cells.ravel().tolist()]
    if unknown := [cell for cell in codes if cell not in list(Status)]:
        raise UqError(f"A run has the status {unknown[0]!r}. Use one of {', '.join(_CODES)}, or its uq.Status code.")
    return np.array(codes, dtype=int).reshape(cells.shape)
