"""Draws as the data of either generation of ArviZ."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray


def arviz_module() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces 1.0 on import
        import arviz
    return arviz


def as_arviz(groups: Mapping[str, xarray.Dataset]) -> Any:
    """`InferenceData` under ArviZ 0.x, and `DataTree` under 1.x."""
    arviz = arviz_module()
    return arviz.InferenceData(**groups) if arviz.__version__.startswith("0.") else xarray.DataTree.from_dict(groups)


def by_draw(variables: Mapping[str, np.ndarray], *dims: str, **labels: Any) -> xarray.Dataset:
    """From (chain, draw, *dims) arrays."""
    chains, draws = next(iter(variables.values())).shape[:2]
    coords = {"chain": np.arange(chains), "draw": np.arange(draws), **labels}
    return xarray.Dataset({name: (("chain", "draw", *dims), values) for name, values in variables.items()}, coords)
