"""Muon (Jordan et al. 2024): a step that is equally long in every direction of a matrix.

Adam's step is mostly along a few directions, so a matrix takes more steps to learn the others.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .kernels.product import HAS_BFLOAT, Product
from .threads import both_sides

#: Five rounds of s ← a·s + b·s³ + c·s⁵ bring a singular value from 0.002 or more to about 1.
_A, _B, _C, _ROUNDS = 3.4445, -4.775, 2.0315, 5


def orthogonalised(matrix: Array) -> Array:
    """The matrix with the same singular vectors, and singular values between 0.65 and 1.2."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / np.float32(np.linalg.norm(matrix) + 1e-20)
    for _ in range(_ROUNDS):
        # NumPy computes only half of a product that it knows to be symmetric.
        square = Product(matrix.T)(matrix) if HAS_BFLOAT else matrix @ matrix.T
        factor = Product(square)(_C * square, _B * square)
        factor.flat[:: len(factor) + 1] += _A
        matrix = Product(matrix)(factor)
    return matrix


def muon_update(weights: Array, gradient: Array, sums: Array, rate: float, momentum: float) -> None:
    """One step in place, for a matrix or an LSTM's pair of them. It clears the gradient.

    `sums` holds the decayed sum of the gradients. A weight changes by about `rate`.
    """
    sums *= momentum
    sums += gradient
    gradient += momentum * sums
    size = max(weights.shape[-2:])

    def step(side: Any) -> None:
        weights[side] -= rate * size**0.5 * orthogonalised(gradient[side])

    if weights.ndim == 2:
        step(...)
    else:
        both_sides(step, _ROUNDS * size * weights[0].size)
    gradient.fill(0)
