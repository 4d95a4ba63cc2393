"""Constitutive models of soil, and the laboratory tests that can be simulated with them, written in JAX.

A test such as `DrainedTriaxial` or `ElementTest` turns a model into a function from parameter values to stresses and
strains, through its `response` method. Stresses are effective, in kPa, with compression positive. Strains are
fractions. Importing this package switches JAX to float64.
"""

import jax

from models.core.errors import ModelError
from models.core.incremental import IncrementalModel, Surface
from models.core.model import ClosedFormModel, SoilModel
from models.core.parameter import parameter
from models.core.state_model import Element, StateModel, YieldSurface, hooke
from models.core.status import Status
from models.core.stress import PA, Stress
from models.core.tensor import Tensor
from models.core.work_hardening import Mechanism, WorkHardeningModel
from models.laws.cam_clay import CamClay
from models.laws.duncan_chang.model import DuncanChang
from models.laws.hypoplastic_clay import HypoplasticClay
from models.laws.hypoplastic_sand import HypoplasticSand
from models.laws.lade.clay import LadeClay
from models.laws.lade.double import LadeDouble
from models.laws.lade.single import LadeSingle, LadeSingleNelson
from models.laws.mohr_coulomb.hardening_soil import HardeningSoil
from models.laws.mohr_coulomb.model import MohrCoulomb
from models.laws.norsand import NorSand
from models.laws.sanisand import Sanisand
from models.laws.silty.relations import skeleton_void_ratio, small_strain_modulus
from models.paths.drained_triaxial import DrainedTriaxial
from models.paths.element_test import ElementTest
from models.paths.named import Constraint
from models.paths.peak_strength import PeakStrength
from models.paths.stage import Stage
from models.paths.stress_history import StressHistory
from models.registry import get_model, register, registered_models
from models.solvers.driver.state import State
from models.solvers.driver.update import initial_state, stress_update, tangent_stiffness

jax.config.update("jax_enable_x64", True)

__all__ = [
    "PA",
    "CamClay",
    "ClosedFormModel",
    "Constraint",
    "DrainedTriaxial",
    "DuncanChang",
    "Element",
    "ElementTest",
    "HardeningSoil",
    "HypoplasticClay",
    "HypoplasticSand",
    "IncrementalModel",
    "LadeClay",
    "LadeDouble",
    "LadeSingle",
    "LadeSingleNelson",
    "Mechanism",
    "ModelError",
    "MohrCoulomb",
    "NorSand",
    "PeakStrength",
    "Sanisand",
    "SoilModel",
    "Stage",
    "State",
    "StateModel",
    "Status",
    "Stress",
    "StressHistory",
    "Surface",
    "Tensor",
    "WorkHardeningModel",
    "YieldSurface",
    "get_model",
    "hooke",
    "initial_state",
    "parameter",
    "register",
    "registered_models",
    "skeleton_void_ratio",
    "small_strain_modulus",
    "stress_update",
    "tangent_stiffness",
]
