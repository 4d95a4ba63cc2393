"""The named paths, as constraints on three principal axes: axial, intermediate and lateral."""

from typing import NamedTuple

from models.core.errors import ModelError, suggestion

Weights = tuple[float, float, float]
_NONE: Weights = (0, 0, 0)


class Constraint(NamedTuple):
    """One linear condition on a `Stage`: a weighted sum of the stresses and strains changes by a given amount.

    The three weights are for the axial, the intermediate and the lateral direction. For example,
    `Constraint(stress=(0, 0, 1))` holds the lateral stress constant, and `Constraint(strain=(1, 0, 0), change=0.02)`
    adds 2% of axial strain.

    Attributes:
        stress: The weights of the three principal effective stresses, which are in kPa.
        strain: The weights of the three principal strains, which are fractions.
        change: The change of the sum over the stage.
    """

    stress: Weights = _NONE
    strain: Weights = _NONE
    change: float = 0.0


QUANTITIES = {
    "axial_strain": Constraint(strain=(1, 0, 0)),
    "volumetric_strain": Constraint(strain=(1, 1, 1)),
    "lateral_strain": Constraint(strain=(0, 0, 1)),
    "intermediate_strain": Constraint(strain=(0, 1, 0)),
    "deviator": Constraint(stress=(1, 0, -1)),
    "mean_stress": Constraint(stress=(1 / 3, 1 / 3, 1 / 3)),
    "vertical_stress": Constraint(stress=(1, 0, 0)),
    "intermediate_stress": Constraint(stress=(0, 1, 0)),
    "lateral_stress": Constraint(stress=(0, 0, 1)),
}
_AXISYMMETRIC = Constraint(stress=(0, 1, -1))
_DRAINED = ("axial_strain", "deviator", "volumetric_strain")
_UNDRAINED = ("axial_strain", "deviator", "pore_pressure", "mean_stress")


class Path(NamedTuple):
    title: str
    held: tuple[Constraint | str | None, ...]
    """The two quantities that do not change. None stands for the constraint that keeps b constant."""
    outputs: tuple[str, ...]
    """The names of its outputs. The first is the strain that can control the test, and the second is the stress."""
    direction: int
    """1 for compression, -1 for extension, and 0 for a history, whose points are visited in turn."""

    @property
    def undrained(self) -> bool:
        return "volumetric_strain" in self.held

    def constraints(self, b: float | None) -> list[Constraint]:
        if (None in self.held) != (b is not None):
            raise ModelError(
                "A cubical test needs b, from 0 to 1, which is (sigma2 - sigma3)/(sigma1 - sigma3)."
                if b is None
                else "b is given, but only the cubical paths take it. Leave it out, or use the path cubical or "
                "cubical-undrained."
            )
        if b is not None and not 0 <= b <= 1:
            raise ModelError(f"b is {b:g}. Give a value from 0 to 1.")
        keeps_b = Constraint(stress=(-(b or 0), 1, (b or 0) - 1))
        return [QUANTITIES[each] if isinstance(each, str) else each or keeps_b for each in self.held]


_CELL, _VOLUME, _PLANE = "lateral_stress", "volumetric_strain", "intermediate_strain"
PATHS = {
    "drained": Path("drained triaxial compression", (_AXISYMMETRIC, _CELL), _DRAINED, 1),
    "undrained": Path("undrained triaxial compression", (_AXISYMMETRIC, _VOLUME), _UNDRAINED, 1),
    "drained-extension": Path("drained triaxial extension", (_AXISYMMETRIC, _CELL), _DRAINED, -1),
    "undrained-extension": Path("undrained triaxial extension", (_AXISYMMETRIC, _VOLUME), _UNDRAINED, -1),
    "constant-p": Path("triaxial compression at constant p'", (_AXISYMMETRIC, "mean_stress"), _DRAINED, 1),
    "cubical": Path("drained cubical compression", (None, _CELL), (*_DRAINED, _PLANE), 1),
    "cubical-undrained": Path("undrained cubical compression", (None, _VOLUME), (*_UNDRAINED, _PLANE), 1),
    "plane-strain": Path("drained plane strain", (_PLANE, _CELL), (*_DRAINED, "intermediate_stress"), 1),
    "plane-strain-undrained": Path(
        "undrained plane strain", (_PLANE, _VOLUME), (*_UNDRAINED, "intermediate_stress"), 1
    ),
    "isotropic": Path("isotropic compression", (_AXISYMMETRIC, "deviator"), ("volumetric_strain", "mean_stress"), 0),
    "oedometer": Path(
        "oedometer compression", (_PLANE, "lateral_strain"), ("axial_strain", "vertical_stress", "lateral_stress"), 0
    ),
    "unload-reload": Path("drained triaxial cycles", (_AXISYMMETRIC, _CELL), _DRAINED, 0),
    "unload-reload-undrained": Path("undrained triaxial cycles", (_AXISYMMETRIC, _VOLUME), _UNDRAINED, 0),
}
_BY_WORDS = {frozenset(name.split("-")): name for name in PATHS}
_UNSAID = {"triaxial", "compression"}


def path_name(spelling: str) -> str:
    """The words of a name may come in any order, and `drained` may be said or left out."""
    words = frozenset(spelling.lower().replace("_", "-").split("-")) - _UNSAID
    for candidate in (words, words - {"drained"}, words | {"drained"}):
        if spelling and candidate in _BY_WORDS:
            return _BY_WORDS[candidate]
    raise ModelError(f"Unknown path {spelling!r}.{suggestion(spelling, PATHS)} Use one of {', '.join(PATHS)}.")
