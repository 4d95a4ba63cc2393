"""The soils that the page can ask about: assessed, uploaded or built in."""

import tomllib
from dataclasses import dataclass
from functools import cache

import models
from studies.app.running import Arguments
from studies.app.views.files import Row
from studies.soils.library import builtin_content, builtin_soils


@dataclass(frozen=True)
class KnownSoil:
    source: str
    """As a command takes it: a file of the page's folder, or a built-in name."""
    model: type[models.SoilModel]
    options: Arguments = ()
    """What a command needs besides, in order to load it."""
    typical_test: Row | None = None


@cache
def built_in() -> dict[str, KnownSoil]:
    stated = {name: tomllib.loads(builtin_content(name).decode())["model"] for name in builtin_soils()}
    return {name: KnownSoil(name, models.get_model(model)) for name, model in stated.items()}
