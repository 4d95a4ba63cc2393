"""Pieces of sentences."""

from collections.abc import Iterable


def listed(items: Iterable[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final
