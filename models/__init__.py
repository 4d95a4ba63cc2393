"""Soil mechanics as pure JAX: constitutive laws and loading paths.

Stresses are effective, in kPa, with compression positive. Strains are fractions.
Importing this package switches JAX to float64.
"""

import jax

from models.base import ClosedFormModel, SoilModel
from models.cam_clay import CamClay
from models.driver.state import State
from models.driver.update import initial_state, stress_update, tangent_stiffness
from models.duncan_chang.model import DuncanChang
from models.errors import ModelError
from models.incremental import IncrementalModel, Surface
from models.k0.at_rest import StressHistory
from models.lade.clay import LadeClay
from models.lade.double import LadeDouble
from models.lade.single import LadeSingle, LadeSingleNelson
from models.parameter import parameter
from models.paths.element_test import ElementTest
from models.paths.named import Constraint
from models.paths.stage import Stage
from models.registry import get_model, register, registered_models
from models.silty.bolton import PeakStrength
from models.silty.relations import skeleton_void_ratio, small_strain_modulus
from models.status import Status
from models.stress import PA, Stress
from models.triaxial.drained import DrainedTriaxial
from models.work_hardening import Mechanism, WorkHardeningModel

jax.config.update("jax_enable_x64", True)

__all__ = [
    "PA",
    "CamClay",
    "ClosedFormModel",
    "Constraint",
    "DrainedTriaxial",
    "DuncanChang",
    "ElementTest",
    "IncrementalModel",
    "LadeClay",
    "LadeDouble",
    "LadeSingle",
    "LadeSingleNelson",
    "Mechanism",
    "ModelError",
    "PeakStrength",
    "SoilModel",
    "Stage",
    "State",
    "Status",
    "Stress",
    "StressHistory",
    "Surface",
    "WorkHardeningModel",
    "get_model",
    "initial_state",
    "parameter",
    "register",
    "registered_models",
    "skeleton_void_ratio",
    "small_strain_modulus",
    "stress_update",
    "tangent_stiffness",
]
