"""Reading the draws of a saved posterior."""

import os
from typing import Final

import pandas as pd

from studies.common.errors import InputError
from studies.soils.soil import Soil

FORMAT = 2
ENGINE: Final = "h5netcdf"


def read_draws(path: str | os.PathLike[str], soil: Soil) -> pd.DataFrame:
    """The parameters of each draw. `soil` is the one that the same fit wrote."""
    import xarray

    try:
        posterior = xarray.load_dataset(path, group="posterior", engine=ENGINE)
    except (OSError, ValueError, KeyError):
        raise InputError(f"Cannot read a posterior from {path}. Give the .nc file of a Bayesian fit.") from None
    if posterior.attrs.get("soiluq_format", 1) > FORMAT:
        raise InputError(
            f"{path} has format {posterior.attrs['soiluq_format']}, and this reads {FORMAT}. Upgrade soiluq."
        )
    if posterior.attrs.get("model") != soil.model.name:
        raise InputError(f"{path} is not a posterior of {soil.model.name}. Give the one written with {soil.name}.")
    return pd.DataFrame(
        {name: posterior[name].to_numpy().ravel() for name in soil.model.parameters() if name in posterior}
    )
