"""Symmetric tensors, in which a law is written once for triaxial tests, principal axes and six components."""

from collections.abc import Iterable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from models.core.stress import TO_MATRIX

# How often each component appears in the whole tensor, and which of them are normal ones.
MULTIPLICITY = {2: (1, 2), 3: (1, 1, 1), 6: (1, 1, 1, 2, 2, 2)}
_PLACES = TO_MATRIX.tolist()
PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0))
_TINY = 1e-30


@jax.tree_util.register_pytree_node_class
class Tensor:
    """A symmetric tensor of stress or strain, in which the equations of a `StateModel` are written.

    Tensors can be added and subtracted, and multiplied or divided by a number. The first axis is the vertical one.

    Args:
        components: Two components (axial and lateral), three principal ones, or six in the order xx, yy, zz, xy, yz,
            zx. Every method works on each of these forms, so a model is written once for all of them.
    """

    __array_ufunc__ = None  # so that a NumPy number times a tensor is a tensor

    def __init__(self, components: Iterable[Any]) -> None:
        self.components = tuple(components)

    def tree_flatten(self) -> tuple[tuple[Any, ...], None]:
        """Return the components, so that JAX can look inside the tensor."""
        return self.components, None

    @classmethod
    def tree_unflatten(cls, _: None, components: Iterable[Any]) -> "Tensor":
        """Rebuild a tensor from its components, for JAX."""
        return cls(components)

    def __repr__(self) -> str:
        return f"Tensor({self.components})"

    def __add__(self, other: "Tensor") -> "Tensor":
        return Tensor(a + b for a, b in zip(self.components, other.components, strict=True))

    def __sub__(self, other: "Tensor") -> "Tensor":
        return Tensor(a - b for a, b in zip(self.components, other.components, strict=True))

    def __mul__(self, factor: Any) -> "Tensor":
        return Tensor(each * factor for each in self.components)

    __rmul__ = __mul__

    def __neg__(self) -> "Tensor":
        return self * -1

    def __truediv__(self, divisor: Any) -> "Tensor":
        return self * (1 / divisor)

    @property
    def identity(self) -> "Tensor":
        """The unit tensor, with as many components as this one."""
        return Tensor(float(index < 3) for index in range(len(self.components)))

    @property
    def vertical(self) -> "Tensor":
        """The tensor whose only component is a vertical one of 1."""
        return Tensor(float(index == 0) for index in range(len(self.components)))

    @property
    def trace(self) -> Array:
        """The sum of the three normal components. For a strain, that is the volumetric strain."""
        first, *others = self.components[:3]
        return first + (2 * others[0] if len(others) == 1 else others[0] + others[1])

    @property
    def mean(self) -> Array:
        """A third of the trace. For a stress, that is the mean stress p'."""
        return self.trace / 3

    @property
    def deviator(self) -> "Tensor":
        """The deviatoric part, which is the tensor less its mean times the unit tensor."""
        mean = self.mean
        return Tensor(each - mean if index < 3 else each for index, each in enumerate(self.components))

    def dot(self, other: "Tensor") -> Array:
        """Return the double contraction with another tensor: the sum of the products of their components."""
        pairs = zip(MULTIPLICITY[len(self.components)], self.components, other.components, strict=True)
        first, *others = (a * b if count == 1 else count * a * b for count, a, b in pairs)
        return sum(others, first)

    def norm(self, least: float = _TINY) -> Array:
        """Return the Euclidean norm. It is smoothed to stay above `least`, so that it has a derivative at zero."""
        return jnp.sqrt(self.dot(self) + least**2)

    def product(self, other: "Tensor") -> "Tensor":
        """Return the symmetric part of the matrix product with another tensor."""
        a, b = self.components, other.components
        if len(a) < 6:
            return Tensor(x * y for x, y in zip(a, b, strict=True))
        return Tensor(
            sum(a[row] * b[column] + b[row] * a[column] for row, column in zip(_PLACES[i], _PLACES[j], strict=True)) / 2
            for i, j in PAIRS
        )

    def lode(self, least: float = 1e-6) -> Array:
        """Return cos(3 theta) of a deviatoric tensor: 1 in triaxial compression, and -1 in triaxial extension.

        The Lode angle theta is undefined for a zero tensor, so the result tends to 1 where the norm is below `least`.
        """
        square = self.dot(self)
        cube = square * jnp.sqrt(square + _TINY)
        return 1 - (cube - 6**0.5 * self.product(self).dot(self)) / (cube + least**3)
