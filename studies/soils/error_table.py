"""The table [fit.errors] of a soil file."""

from collections.abc import Collection, Mapping
from typing import Any

from studies.common.errors import InputError, at_place, require_choice
from studies.common.keys import only_keys
from studies.soils.error_model import EVERY_DIRECTION, PATHS, SIZES, ErrorModel, FittedTest, Size
from uq.distributions.figures import finite_number

_GREATEST_DOUBT = 2


def read_errors(table: Any, parameters: Collection[str]) -> ErrorModel:
    """Read [fit.errors]. `parameters` are the names of the parameters that the file states."""
    _table(table, "errors", ("tested", "sizes", "directions"))
    sizes, directions, tested = {}, {}, []
    for name, entry in _table(table.get("sizes", {}), "errors.sizes", SIZES).items():
        sizes[name] = Size(**{"sd": 0.0} | _amounts(entry, f"errors.sizes.{name}", Size._fields))
        if sizes[name].doubt > _GREATEST_DOUBT:
            raise InputError(
                f"The doubt of {name} is {sizes[name].doubt:g}, in errors.sizes. Give 0 to {_GREATEST_DOUBT}, or fit "
                "again."
            )
    for name, entry in _table(table.get("directions", {}), "errors.directions", EVERY_DIRECTION).items():
        place = f"errors.directions.{name}"
        directions[name] = {
            key: finite_number(f"{place}.{key}", value) for key, value in _table(entry, place, parameters).items()
        }
    if not isinstance(entries := table.get("tested", []), list):
        raise InputError("errors.tested must be a list of tables. Correct it, or fit again.")
    for entry in entries:
        figures = dict(_table(entry, "errors.tested", FittedTest._fields))
        require_choice("path in errors.tested", path := figures.pop("path", ""), PATHS)
        tested.append(FittedTest(path, **_amounts(figures, "errors.tested", FittedTest._fields)))
    return ErrorModel(sizes, directions, tuple(tested))


def _table(entry: Any, place: str, keys: Collection[str]) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"{place} must be a table. Correct it, or fit again.")
    with at_place(place):
        only_keys(entry, tuple(keys))
    return entry


def _amounts(entry: Any, place: str, keys: Collection[str]) -> dict[str, float]:
    amounts = {key: finite_number(f"{place}.{key}", value) for key, value in _table(entry, place, keys).items()}
    for key, value in amounts.items():
        if value < 0:
            raise InputError(f"{place}.{key} is {value:g}. Give 0 or more.")
    return amounts


def error_lines(errors: ErrorModel) -> list[str]:
    tests = [_inline({key: value for key, value in test._asdict().items() if value}) for test in errors.tested]
    return [
        "\n[fit.errors]  # the scatter between specimens and the model error, as estimated by the fit",
        "tested = [",
        *(f"  {test}," for test in tests),
        "]",
        "\n[fit.errors.sizes]",
        *(f"{name} = {_inline(size._asdict())}" for name, size in errors.sizes.items()),
        "\n[fit.errors.directions]",
        *(f"{name} = {_inline(direction)}" for name, direction in errors.directions.items()),
    ]


def _inline(table: Mapping[str, Any]) -> str:
    cells = (
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {float(value)!r}" for key, value in table.items()
    )
    return f"{{ {', '.join(cells)} }}"
