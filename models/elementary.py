"""Powers and logarithms in forms that XLA vectorises. Its own float64 pow and log are scalar calls."""

import math

import jax
import jax.numpy as jnp
from jax import Array, lax

_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 52
_SERIES_TERMS = 10


def power(base: Array, exponent: Array | float) -> Array:
    """`base ** exponent` for a positive base. Powers of one base share its logarithm."""
    return jnp.exp(exponent * jnp.log(base))


@jax.custom_jvp
def log(x: Array) -> Array:
    """ln x to rounding error for finite x > 0, and NaN otherwise. For terms that differ with each draw."""
    # x = 2^exponent mantissa, with the mantissa between sqrt(1/2) and sqrt(2), where atanh's series is short.
    bits = lax.bitcast_convert_type(x, jnp.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = lax.bitcast_convert_type(bits - (exponent << _MANTISSA_BITS), jnp.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = jnp.zeros_like(ratio)
    for term in reversed(range(_SERIES_TERMS)):
        series = series * ratio**2 + 2 / (2 * term + 1)
    value = exponent.astype(jnp.int32).astype(jnp.float64) * math.log(2) + ratio * series
    return jnp.where((x > 0) & (x < jnp.inf), value, jnp.nan)


log.defjvps(lambda tangent, _, x: tangent / x)
