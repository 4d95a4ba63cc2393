"""Soil mechanics as pure JAX: constitutive laws and loading paths.

Stresses are effective, in kPa, with compression positive. Strains are fractions.
Importing this package switches JAX to float64.
"""

import jax

from models.base import ClosedFormModel, Mechanism, SoilModel, WorkHardeningModel
from models.duncan_chang.model import DuncanChang
from models.errors import ModelError
from models.lade.double import LadeDouble
from models.lade.single import LadeSingle
from models.parameter import Parameter, parameter
from models.registry import get_model, register, registered_models
from models.status import Status
from models.stress import PA, Stress
from models.triaxial.drained import DrainedTriaxial

jax.config.update("jax_enable_x64", True)

__all__ = [
    "PA",
    "ClosedFormModel",
    "DrainedTriaxial",
    "DuncanChang",
    "LadeDouble",
    "LadeSingle",
    "Mechanism",
    "ModelError",
    "Parameter",
    "SoilModel",
    "Status",
    "Stress",
    "WorkHardeningModel",
    "get_model",
    "parameter",
    "register",
    "registered_models",
]
