"""For each kind of reading, the size of error that a fit starts from, and the least that it takes."""

from uq.inference.least_squares import ErrorSize

_SHARE = ErrorSize(start=0.02, least=2e-4)

ERROR_SIZES = {
    **dict.fromkeys(("deviator", "pore_pressure", "isotropic", "oedometer", "lateral_stress"), _SHARE),
    "volumetric_strain": ErrorSize(start=0.0015, least=1e-5),
    "peak_angle": ErrorSize(start=1.0, least=0.01),
    "log_modulus": ErrorSize(start=0.1, least=0.02),
    "poisson": ErrorSize(start=0.05, least=0.01),
}
