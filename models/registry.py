"""Models by the names that soil files use."""

from typing import TypeVar

from models.classical.cam_clay import CAM_CLAY
from models.classical.critical_state.hypoplastic import HYPOPLASTIC_CLAY, HYPOPLASTIC_SAND
from models.classical.critical_state.norsand import NORSAND
from models.classical.critical_state.sanisand import SANISAND
from models.classical.duncan_chang.determination import DUNCAN_CHANG, HYPERBOLA
from models.classical.k0 import BY_FRICTION, MAYNE_KULHAWY, SEED_DUNCAN, SONG
from models.classical.lade.clay import LADE_CLAY
from models.classical.lade.double import LADE_DOUBLE
from models.classical.lade.single import LADE_SINGLE
from models.classical.mohr_coulomb.determination import HARDENING_SOIL, MOHR_COULOMB
from models.classical.procedure import Procedure
from models.classical.silty.determination import DEGRADATION, PEAK
from models.core.errors import ModelError, suggestion
from models.core.model import SoilModel
from models.laws.cam_clay import CamClay
from models.laws.duncan_chang.axial import DuncanChangAxial
from models.laws.duncan_chang.model import DuncanChang
from models.laws.hypoplastic_clay import HypoplasticClay
from models.laws.hypoplastic_sand import HypoplasticSand
from models.laws.k0.mayne_kulhawy import Jaky, MayneKulhawy, MayneKulhawyByFriction, Song
from models.laws.k0.seed_duncan import SeedDuncan, SeedDuncanByFriction
from models.laws.lade.clay import LadeClay
from models.laws.lade.double import LadeDouble
from models.laws.lade.single import LadeSingle, LadeSingleNelson
from models.laws.mohr_coulomb.hardening_soil import HardeningSoil
from models.laws.mohr_coulomb.model import MohrCoulomb
from models.laws.norsand import NorSand, NorSandCurved
from models.laws.sanisand import Sanisand
from models.laws.silty.bolton import Bolton, BoltonSilt
from models.laws.silty.degradation import FaheyCarter, FaheyCarterSilt, LeeSalgado, LeeSalgadoSilt

Model = TypeVar("Model", bound=type[SoilModel])

_MODELS: dict[str, type[SoilModel]] = {}


def register(model: Model, *, classical: Procedure | None = None) -> Model:
    """Make a model known to soil files and commands under its `name`. It can be used as a class decorator.

    Args:
        model: A subclass of `SoilModel`.
        classical: The procedure of regressions that gives a fit its starting values. Without one, a model keeps that of
            its parent class.

    Returns:
        The same class.
    """
    taken = _MODELS.get(model.name, model)
    # A notebook cell that is run again defines the same class anew.
    if (taken.__module__, taken.__qualname__) != (model.__module__, model.__qualname__):
        raise ModelError(f"The name {model.name!r} belongs to {taken.__name__}. Give the new model a different name.")
    _MODELS[model.name] = model
    if classical:
        model.classical = classical
    return model


def registered_models() -> dict[str, type[SoilModel]]:
    """Return the class of every known model, by the name that soil files use."""
    return dict(_MODELS)


def get_model(name: str) -> type[SoilModel]:
    """Return the class of the model that soil files call `name`, such as `cam-clay`.

    An unknown name raises `ModelError`.
    """
    if name not in _MODELS:
        choice = f"Use one of {', '.join(_MODELS)}, or load your own with --plugin."
        raise ModelError(f"Unknown model {name!r}.{suggestion(name, _MODELS)} {choice}")
    return _MODELS[name]


register(LadeDouble, classical=LADE_DOUBLE)
register(LadeSingle, classical=LADE_SINGLE)
register(LadeSingleNelson, classical=LADE_SINGLE)
register(LadeClay, classical=LADE_CLAY)
register(DuncanChang, classical=DUNCAN_CHANG)
register(DuncanChangAxial, classical=HYPERBOLA)
register(MohrCoulomb, classical=MOHR_COULOMB)
register(HardeningSoil, classical=HARDENING_SOIL)
register(CamClay, classical=CAM_CLAY)
register(FaheyCarter, classical=DEGRADATION)
register(FaheyCarterSilt, classical=DEGRADATION)
register(LeeSalgado, classical=DEGRADATION)
register(LeeSalgadoSilt, classical=DEGRADATION)
register(Bolton, classical=PEAK)
register(BoltonSilt, classical=PEAK)
register(Jaky, classical=BY_FRICTION)
register(MayneKulhawy, classical=MAYNE_KULHAWY)
register(MayneKulhawyByFriction, classical=BY_FRICTION)
register(Song, classical=SONG)
register(SeedDuncan, classical=SEED_DUNCAN)
register(SeedDuncanByFriction, classical=BY_FRICTION)
register(HypoplasticSand, classical=HYPOPLASTIC_SAND)
register(NorSand, classical=NORSAND)
register(NorSandCurved, classical=NORSAND)
register(HypoplasticClay, classical=HYPOPLASTIC_CLAY)
register(Sanisand, classical=SANISAND)
