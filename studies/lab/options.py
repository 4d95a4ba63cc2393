"""What a user can say about files that do not say it themselves."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from studies.common.errors import InputError, require_choice
from studies.lab.quantities import DIMENSIONS, FORMS
from studies.lab.record import KINDS
from studies.lab.tables.spelling import stress_unit_named

CHOICES = {
    "strain_unit": ("percent", "fraction", "permille", "microstrain"),
    "positive": ("compression", "tension"),
    "volume_positive": ("contraction", "dilation"),
    "kind": KINDS,
    "decimal": ("point", "comma"),
}
OF_ONE_FILE = ("columns", "ignore_columns", "stress_unit", "height", "diameter", "encoding", *CHOICES)
"""The options that may differ from file to file. The others go by the names of tests."""


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str | int] = field(default_factory=dict)
    """Quantity to heading, or to position from 1. A unit may follow in square brackets: `"3[MPa]"`."""
    ignore_columns: Sequence[str | int] = ()
    sigma3: float | Sequence[float] | Mapping[str, float] | None = None
    """In kPa. One value, or one each in order, for the tests that state none; or by name, which overrides a file."""
    stress_unit: str | None = None
    """For stress columns that state no unit."""
    strain_unit: str | None = None
    """For strain columns that state no unit: percent or fraction."""
    positive: str | None = None
    """The file's sign for axial strain and stress: compression or tension."""
    volume_positive: str | None = None
    """The file's sign for volume change: contraction or dilation."""
    kind: str | None = None
    height: float | None = None
    """The specimen's height at the start of loading, in mm."""
    diameter: float | None = None
    tests: str | Sequence[str] = ()
    exclude: str | Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark: point or comma."""
    void_ratio: float | Sequence[float] | Mapping[str, float] | None = None
    """At the start of shear, or of loading. One value, or one each in order; or by name."""
    by_file: Mapping[Any, Mapping[str, Any]] = field(default_factory=dict)
    """For a file's path, the options that hold for that file alone."""

    def __post_init__(self) -> None:
        for quantity in self.columns:
            require_choice("--column quantity", quantity, [*DIMENSIONS, *FORMS])
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(f"--{name.replace('_', '-')}", value, allowed)
        for file, own in self.by_file.items():
            for name in own:
                require_choice(f"option in by_file[{os.fspath(file)!r}]", name, OF_ONE_FILE)
        for option, size in (("--height", self.height), ("--diameter", self.diameter)):
            if size is not None and not 1 <= size <= 1e4:
                raise InputError(f"{option}: {size:g} is not between 1 and 10000. Give the specimen's size in mm.")

    def own(self, file: str) -> Mapping[str, Any]:
        """The options that were given for this file alone."""
        real = os.path.realpath(file)
        return next((own for path, own in self.by_file.items() if file and os.path.realpath(path) == real), {})

    def for_file(self, file: str) -> Self:
        """A file's own options replace the general ones, except that its columns are added to theirs."""
        own = dict(self.own(file))
        own["columns"] = {**self.columns, **own.get("columns", {})}
        own["ignore_columns"] = (*self.ignore_columns, *own.get("ignore_columns", ()))
        unit = own.get("stress_unit", self.stress_unit)
        return replace(self, **own | {"stress_unit": unit and stress_unit_named(unit), "by_file": {}})
