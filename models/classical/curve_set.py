"""The curves of one soil, by their kind."""

from collections.abc import Iterable
from typing import NamedTuple

from models.classical.compression import IsotropicCurve, OedometerCurve
from models.classical.curves import DrainedCurve
from models.classical.undrained import UndrainedCurve

ShearCurve = DrainedCurve | UndrainedCurve
CompressionCurve = IsotropicCurve | OedometerCurve
Curve = ShearCurve | CompressionCurve


class CurveSet(NamedTuple):
    drained: tuple[DrainedCurve, ...]
    undrained: tuple[UndrainedCurve, ...]
    isotropic: tuple[IsotropicCurve, ...]
    oedometer: tuple[OedometerCurve, ...]

    @classmethod
    def of(cls, curves: Iterable[Curve]) -> "CurveSet":
        curves = list(curves)
        return cls._make(tuple(curve for curve in curves if curve.kind == kind) for kind in cls._fields)

    @property
    def shear(self) -> tuple[ShearCurve, ...]:
        return self.drained + self.undrained

    @property
    def compression(self) -> tuple[CompressionCurve, ...]:
        return self.isotropic + self.oedometer

    @property
    def every(self) -> tuple[Curve, ...]:
        return self.shear + self.compression
