"""Powers and logarithms. XLA's own float64 pow and log are scalar calls, so vectors of draws get a series instead."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 52
_SERIES_TERMS = 10


_ON_VECTORS = ContextVar("on vectors", default=False)


@contextmanager
def on_vectors() -> Iterator[None]:
    """Use the series while tracing laws for vectors of draws. Anywhere else it would only take longer to compile."""
    token = _ON_VECTORS.set(True)
    try:
        yield
    finally:
        _ON_VECTORS.reset(token)


def power(base: Array, exponent: Array | float) -> Array:
    """`base ** exponent` for a positive base. Powers of one base share its logarithm."""
    return jnp.exp(exponent * log(base))


def polynomial(coefficients: Sequence[Any], x: Array) -> Array:
    """A polynomial with its lowest power first, by Estrin's scheme, whose steps can run in parallel unlike Horner's."""
    terms: list[Any] = list(coefficients)
    while len(terms) > 1:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


def _log_of_ratio(ratio: Array) -> Array:
    """ln((1 + ratio) / (1 - ratio)), by the series of atanh, for a ratio under 0.172 in size."""
    series = polynomial([2 / (2 * term + 1) for term in range(1, _SERIES_TERMS)], ratio * ratio)
    return ratio * (2 + ratio * ratio * series)


def log(x: Array) -> Array:
    """ln x, for finite x > 0."""
    return series_log(x) if _ON_VECTORS.get() else jnp.log(x)


@jax.custom_jvp
def series_log(x: Array) -> Array:
    """ln x to rounding error for finite x > 0, and NaN otherwise."""
    # x = 2^exponent mantissa, with the mantissa between sqrt(1/2) and sqrt(2), where atanh's series is short.
    bits = lax.bitcast_convert_type(jnp.asarray(x, dtype=float), jnp.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = lax.bitcast_convert_type(bits - (exponent << _MANTISSA_BITS), jnp.float64)
    value = exponent.astype(jnp.int32).astype(jnp.float64) * math.log(2) + _log_of_ratio(
        (mantissa - 1) / (mantissa + 1)
    )
    return jnp.where((x > 0) & (x < jnp.inf), value, jnp.nan)


series_log.defjvps(lambda tangent, _, x: tangent / x)


def log1p(x: Array) -> Array:
    """ln(1 + x) for x of 0 or more, accurate near 0 too."""
    if not _ON_VECTORS.get():
        return jnp.log1p(x)
    return jnp.where(x < 0.4, _log_of_ratio(x / (2 + x)), series_log(1 + x))
