"""Reading the draws of a saved posterior."""

import os
from typing import Final

import pandas as pd

from studies.common.errors import InputError
from studies.soils.soil import Soil

FORMAT = 2
ENGINE: Final = "h5netcdf"


def read_draws(path: str | os.PathLike[str], soil: Soil) -> pd.DataFrame:
    """Read the parameter sets from the posterior file of a Bayesian fit.

    Args:
        path: The NetCDF (.nc) file that the fit wrote.
        soil: The soil from the same fit.

    Returns:
        A table with a row for each draw (one set of parameters) and a column for each parameter.

    Raises:
        InputError: if the file is not a posterior of the soil's model, or was written in a later format.
    """
    import xarray

    try:
        posterior = xarray.load_dataset(path, group="posterior", engine=ENGINE)
    except (OSError, ValueError, KeyError):
        raise InputError(f"Cannot read a posterior from {path}. Give the .nc file of a Bayesian fit.") from None
    if posterior.attrs.get("soiluq_format", 1) > FORMAT:
        raise InputError(
            f"{path} has format {posterior.attrs['soiluq_format']}, and this soiluq reads up to {FORMAT}. Upgrade "
            "soiluq."
        )
    if posterior.attrs.get("model") != soil.model.name:
        raise InputError(
            f"{path} is not a posterior of {soil.model.name}. Give the .nc file from the same fit as the soil "
            f"{soil.name}."
        )
    return pd.DataFrame(
        {name: posterior[name].to_numpy().ravel() for name in soil.model.parameters() if name in posterior}
    )
