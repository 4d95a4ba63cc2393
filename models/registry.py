"""Models by the names that soil files use."""

from typing import TypeVar

from models.core.errors import ModelError, suggestion
from models.core.model import SoilModel
from models.laws.cam_clay import CamClay
from models.laws.duncan_chang.axial import DuncanChangAxial
from models.laws.duncan_chang.model import DuncanChang
from models.laws.k0.mayne_kulhawy import Jaky, MayneKulhawy, MayneKulhawyByFriction, Song
from models.laws.k0.seed_duncan import SeedDuncan, SeedDuncanByFriction
from models.laws.lade.clay import LadeClay
from models.laws.lade.double import LadeDouble
from models.laws.lade.single import LadeSingle, LadeSingleNelson
from models.laws.silty.bolton import Bolton, BoltonSilt
from models.laws.silty.degradation import FaheyCarter, FaheyCarterSilt, LeeSalgado, LeeSalgadoSilt

Model = TypeVar("Model", bound=type[SoilModel])

_MODELS: dict[str, type[SoilModel]] = {}


def register(model: Model) -> Model:
    """Make a model known to soil files under its `name`. Works as a class decorator."""
    taken = _MODELS.get(model.name, model)
    # A notebook cell that is run again defines the same class anew.
    if (taken.__module__, taken.__qualname__) != (model.__module__, model.__qualname__):
        raise ModelError(f"The name {model.name!r} belongs to {taken.__name__}. Give the new model its own.")
    _MODELS[model.name] = model
    return model


def registered_models() -> dict[str, type[SoilModel]]:
    """By the names that soil files use."""
    return dict(_MODELS)


def get_model(name: str) -> type[SoilModel]:
    """The class of the model that a soil file would call `name`."""
    if name not in _MODELS:
        raise ModelError(f"Unknown model {name!r}.{suggestion(name, _MODELS)} Use one of {', '.join(_MODELS)}.")
    return _MODELS[name]


register(LadeDouble)
register(LadeSingle)
register(LadeSingleNelson)
register(LadeClay)
register(DuncanChang)
register(DuncanChangAxial)
register(CamClay)
register(FaheyCarter)
register(FaheyCarterSilt)
register(LeeSalgado)
register(LeeSalgadoSilt)
register(Bolton)
register(BoltonSilt)
register(Jaky)
register(MayneKulhawy)
register(MayneKulhawyByFriction)
register(Song)
register(SeedDuncan)
register(SeedDuncanByFriction)
