import numpy as np
import pytest

from models import Tensor

PLACES = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def matrix(tensor):
    parts = np.array(tensor.components, dtype=float)
    return parts[PLACES] if len(parts) == 6 else np.diag(parts[[0, 1, -1]])


@pytest.mark.parametrize("size", [2, 3, 6])
def test_each_form_of_a_tensor_behaves_as_its_matrix(size):
    first, second = map(Tensor, np.random.default_rng(size).normal(size=(2, size)))
    a, b = matrix(first), matrix(second)
    deviator = a - np.trace(a) / 3 * np.eye(3)
    assert matrix(np.float64(2) * first - second / 4 + -first) == pytest.approx(a - b / 4)
    assert matrix(first.product(second)) == pytest.approx((a @ b + b @ a) / 2)
    assert matrix(first.deviator) == pytest.approx(deviator)
    assert matrix(first.identity + first.vertical) == pytest.approx(np.diag([2, 1, 1]))
    assert (first.trace, first.dot(second), first.norm()) == pytest.approx(
        (np.trace(a), np.sum(a * b), np.linalg.norm(a))
    )
    lode = 6**0.5 * np.trace(deviator @ deviator @ deviator) / np.linalg.norm(deviator) ** 3
    assert first.deviator.lode() == pytest.approx(lode)


def test_an_isotropic_state_counts_as_compression():
    assert [Tensor(each).deviator.lode() for each in ((2.0, 1.0), (1.0, 2.0), (1.0, 1.0))] == pytest.approx([1, -1, 1])
