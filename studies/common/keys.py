"""Refusing a key that a table of a TOML file does not have."""

from collections.abc import Collection
from typing import Any

from models.core.errors import suggestion
from studies.common.errors import InputError


def only_keys(table: dict[str, Any], allowed: Collection[str]) -> None:
    for key in table:
        if key not in allowed:
            raise InputError(f"Unknown key {key!r}.{suggestion(key, allowed)} Allowed here: {', '.join(allowed)}.")
