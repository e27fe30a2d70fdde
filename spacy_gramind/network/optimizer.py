"""The optimizer: Adam for sparse gradients, Muon for matrices, and pruning.

Adam's step is mostly along a few directions, so a matrix takes more steps to learn the others.

The `avx2` kernel skips such tiles. The other kernels multiply them like any others.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from thinc.api import Model, Optimizer

from ..arrays import Array, Flags
from ..errors import Diverged, GramindError
from .kernels.product import HAS_BFLOAT, Product
from .kernels.rows import adam_update
from .parameters import is_large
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


TILE_INPUTS, TILE_OUTPUTS = 8, 16


def is_prunable(name: str, weights: Array) -> bool:
    return is_large(name, weights) and not (
        weights.shape[-2] % TILE_INPUTS or weights.shape[-1] % TILE_OUTPUTS
    )


def _tiled(matrix: Array) -> Array:
    """A view: (rows of tiles, columns of tiles, inputs, outputs)."""
    columns = matrix.shape[-1] // TILE_OUTPUTS
    return matrix.reshape(-1, TILE_INPUTS, columns, TILE_OUTPUTS).swapaxes(1, 2)


@dataclass(frozen=True)
class Pruning:
    """The `share` of the tiles is reached after so many `steps`: fast at first, and then slowly."""

    share: float
    steps: int

    def __post_init__(self) -> None:
        if not 0 <= self.share < 1 or self.steps < 1:
            raise GramindError("Pruning needs a share from 0 to below 1, and one step or more")

    def chosen(self, weights: Array, squares: Array, step: int) -> Flags:
        """The tiles whose loss costs least, by Adam's mean `squares` of the gradient.

        A tile that is zero costs nothing, so it is chosen again.
        """
        costs = np.einsum("abij,abij->ab", _tiled(weights * weights), _tiled(squares + 1e-20))
        share = self.share * (1 - max(1 - step / self.steps, 0) ** 3)
        is_chosen = costs == 0
        is_chosen.flat[np.argsort(costs, axis=None)[: int(share * costs.size)]] = True
        return is_chosen


def clear(weights: Array, tiles: Flags) -> None:
    _tiled(weights)[tiles] = 0


Key = tuple[int, str]
#: A step moves a weight by about the rate, so a low one cannot take it out of 16 bits' range.
_SAFE_RATE, _LARGEST_WEIGHT = 0.1, 6e4


class SparseAdam(Optimizer):
    #: A factor on the learning rate, for the parameters that have one.
    rate_factors: Mapping[Key, float] = {}
    #: The same for a transformer's parameters, whose names have dots as PyTorch's do.
    transformer_factor = 1.0
    #: If it is not 0, the large matrices learn by Muon, at this factor on the rate.
    muon_factor = 0.0
    pruning: Pruning | None = None

    def __call__(
        self, key: Key, weights: Any, gradient: Any, *, lr_scale: float = 1.0
    ) -> tuple[Any, Any]:
        if not gradient.size:
            return weights, gradient
        lr_scale *= self.transformer_factor if "." in key[1] else self.rate_factors.get(key, 1)
        if not isinstance(weights, np.ndarray):  # on a GPU
            return super().__call__(key, weights, gradient, lr_scale=lr_scale)
        weights, gradient = np.ascontiguousarray(weights), np.ascontiguousarray(gradient)
        if key not in self.mom1:
            self.mom1[key], self.mom2[key] = np.zeros_like(weights), np.zeros_like(weights)
        self.nr_update[key] += 1
        updates, rate = self.nr_update[key], self.learn_rate * lr_scale
        norm = float(np.sqrt(gradient.ravel() @ gradient.ravel()))
        if not np.isfinite(norm):
            raise Diverged
        scale = self.grad_clip / norm if norm > self.grad_clip > 0 else 1.0
        values, slopes, means, squares = (
            np.asarray(array).reshape(-1, weights.shape[-1])
            for array in (weights, gradient, self.mom1[key], self.mom2[key])
        )
        pruning = self.pruning if is_prunable(key[1], weights) else None
        tiles = pruning.chosen(values, squares, updates - 1) if pruning else None
        if self.muon_factor and is_large(key[1], weights):
            slopes *= scale
            if pruning:
                squares += (1 - self.b2) * (slopes * slopes - squares)
            values *= 1 - rate * self.L2
            sums = means.reshape(weights.shape)
            muon_update(weights, gradient, sums, rate * self.muon_factor, self.b1)
        else:
            step = {
                "rate": rate * (1 - self.b2**updates) ** 0.5 / (1 - self.b1**updates),
                "beta1": self.b1,
                "beta2": self.b2,
                "epsilon": self.eps,
                "decay": 1 - rate * self.L2,
                "gradient_scale": scale,
            }
            adam_update(values, slopes, means, squares, step)
        if tiles is not None:
            clear(values, tiles)
        if rate > _SAFE_RATE and not np.abs(weights).max() < _LARGEST_WEIGHT:
            raise Diverged
        return weights, gradient


def forget_resized(optimizer: Optimizer, network: Model) -> None:
    """Drop what an optimizer remembers of the parameters that have grown since."""
    memories = [getattr(optimizer, name, None) or {} for name in ("mom1", "mom2", "averages")]
    for layer in network.walk():
        for name in filter(layer.has_param, layer.param_names):
            key, size = (layer.id, name), layer.get_param(name).size
            if any(key in memory and memory[key].size != size for memory in memories):
                for memory in (*memories, optimizer.nr_update):
                    memory.pop(key, None)
