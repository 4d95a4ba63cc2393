"""The papers, and the names by which a user may ask for them."""

import re

from studies.common.errors import InputError

_ALIASES = {
    "jeong": ("baekma", "jeong-song-kim"),
    "yoo": ("duncan-chang", "yoo-2018"),
    "mooan": ("clay", "lee-lee-oh"),
    "silty-sand": ("silty", "silt", "lee-kim-lee"),
    "song": ("k0", "song-2004"),
}
PAPERS = tuple(_ALIASES)


def papers_asked(name: str | None) -> tuple[str, ...]:
    spelling = "all" if name is None else re.sub(r"[\s_,]+", "-", name.strip().lower())
    found = tuple(paper for paper, aliases in _ALIASES.items() if spelling in ("all", paper, *aliases))
    if not found:
        hint = " Two have a Lee as first author: mooan and silty-sand." if spelling == "lee" else ""
        raise InputError(f"Unknown paper {name!r}.{hint} Use one of {', '.join(PAPERS)}, or none for all five.")
    return found
