"""The curves of one soil, by their kind."""

from collections.abc import Iterable
from typing import NamedTuple

from models.classical.curves.compression import IsotropicCurve, OedometerCurve
from models.classical.curves.drained import DrainedCurve
from models.classical.curves.k0_path import K0Path
from models.classical.curves.peaks import Peak
from models.classical.curves.undrained import UndrainedCurve

ShearCurve = DrainedCurve | UndrainedCurve
CompressionCurve = IsotropicCurve | OedometerCurve
Specimen = ShearCurve | Peak | K0Path
Curve = Specimen | CompressionCurve


class CurveSet(NamedTuple):
    drained: tuple[DrainedCurve, ...]
    undrained: tuple[UndrainedCurve, ...]
    isotropic: tuple[IsotropicCurve, ...]
    oedometer: tuple[OedometerCurve, ...]
    peaks: tuple[Peak, ...]
    k0: tuple[K0Path, ...]

    @classmethod
    def of(cls, curves: Iterable[Curve]) -> "CurveSet":
        curves = list(curves)
        return cls._make(tuple(curve for curve in curves if curve.kind == kind) for kind in cls._fields)

    @property
    def shear(self) -> tuple[ShearCurve, ...]:
        return self.drained + self.undrained

    @property
    def specimens(self) -> tuple[Specimen, ...]:
        """The tests whose differences show the scatter between specimens: all but the compression tests."""
        return self.shear + self.peaks + self.k0

    @property
    def compression(self) -> tuple[CompressionCurve, ...]:
        return self.isotropic + self.oedometer

    @property
    def every(self) -> tuple[Curve, ...]:
        return self.specimens + self.compression
