"""Checking JAX's traces of the methods of a user's model against ordinary calls of them.

JAX runs a method once, on placeholders for the stress and the parameters, and then repeats what it recorded. An
`except` that catches an error caused by a placeholder, or a random number, would give wrong results with no warning.
"""

import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from models.core.errors import ModelError
from models.core.parameter import Parameter
from models.core.stress import Stress
from models.core.tensor import Tensor

# Cell pressure and deviator, kPa, and axial strain.
_STATES = ((100.0, 120.0, 0.01), (15.0, 5.0, 0.0005), (1200.0, 2600.0, 0.15))
_VOID_RATIO = 0.7


def require_true_traces(law: Any, methods: Iterable[str]) -> None:
    """Refuse a model if a trace of one of these methods differs from an ordinary call.

    A method is tried only if its arguments have the usual names. An error that it raises is ignored here, and shows
    when the model is used.
    """
    with jax.ensure_compile_time_eval():
        values = {name: _typical(about) for name, about in law.parameters().items()}
        for method in methods:
            if _differs(lambda given, state, name=method: _outputs(law.from_values(given), name, *state), values):  # type: ignore[misc]
                raise ModelError(
                    f"{law.__name__}.{method} gives other values when JAX traces it (records its operations) than in "
                    "an ordinary call. A model's methods must not catch errors with `try`, or draw random numbers. "
                    "Write the method with jax.numpy alone, and make each random term a parameter."
                )


def _typical(about: Parameter) -> float:
    choices = (sum(about.usual or (np.nan,)) / 2, about.default, 1.0, (about.lower + about.upper) / 2, about.lower + 1)
    return next((each for each in choices if each is not None and about.admits(each)), about.upper - 1)


def _differs(call: Callable[[Any, Any], Any], values: dict[str, float]) -> bool:
    traced = jax.jit(call)
    for state in _STATES:
        with suppress(Exception):
            pairs = zip(call(values, jnp.array(state)), traced(values, jnp.array(state)), strict=True)
            if not all(np.allclose(plain, found, rtol=1e-7, atol=1e-12, equal_nan=True) for plain, found in pairs):
                return True
    return False


def _in_tensors(model: Any, sigma3: Any, deviator: Any, strain: Any) -> dict[str, Any]:
    from models.core.state_model import Element  # that module builds on this one

    stress = Tensor((sigma3 + deviator, sigma3))
    element = model.initial(Element(stress, jnp.asarray(_VOID_RATIO)), jnp.ones(()))
    return {
        "element": element,
        "stress": stress,
        "strain": Tensor((strain, -strain / 3)),
        "ocr": 1.5,
        "mean_stress": sigma3,
    }


def _outputs(model: Any, method: str, sigma3: Any, deviator: Any, strain: Any) -> list[Any]:
    """The numbers that the method gives, and those of any functions that it gives, such as a surface's."""
    stress = Stress.triaxial(sigma3, deviator)

    def argument(name: str) -> Any:
        if model.follows_void_ratio and name in (tensors := _in_tensors(model, sigma3, deviator, strain)):
            return tensors[name]
        if name == "memory":
            return model.consolidated(stress)[1]
        known = {"sigma3": sigma3, "deviator": deviator, "axial_strain": strain, "volumetric": strain}
        return (known | {"work": sigma3 * strain}).get(name, stress)

    def called(function: Any) -> list[Any]:
        wanted = [name for name, each in inspect.signature(function).parameters.items() if each.default is each.empty]
        found = []
        for leaf in jax.tree.leaves(function(*map(argument, wanted))):
            found += called(leaf) if callable(leaf) else [] if isinstance(leaf, str) else [leaf]
        return found

    return called(getattr(model, method))
