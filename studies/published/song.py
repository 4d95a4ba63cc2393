"""Song's seven loading programmes for K0 tests.

His tables are in `models.laws.k0.song_tables`, because a model is fitted to them.
"""

import models
from models.laws.k0.song_tables import PROGRAMMES
from studies.common.units import to_kpa

PATH_NAMES = {f"song-{number}": number for number in PROGRAMMES}


def song_programme(number: int) -> models.StressHistory:
    """The vertical stresses at which one of Song's loading programmes, numbered 3 to 9, changes direction."""
    if number not in PROGRAMMES:
        raise models.ModelError(f"Song has no programme {number!r}. His loading programmes are numbered 3 to 9.")
    return models.StressHistory(to_kpa(PROGRAMMES[number], "kgf/cm2"))
