"""Song's seven loading programmes. His tables are in `models.laws.k0.song_tables`, since a model is fitted to them."""

import models
from models.laws.k0.song_tables import PROGRAMMES
from studies.common.units import to_kpa

PATH_NAMES = {f"song-{number}": number for number in PROGRAMMES}


def song_programme(number: int) -> models.StressHistory:
    """The turning points of programme 3 to 9."""
    if number not in PROGRAMMES:
        raise models.ModelError(f"Song has no programme {number!r}. Use 3 to 9.")
    return models.StressHistory(to_kpa(PROGRAMMES[number], "kgf/cm2"))
