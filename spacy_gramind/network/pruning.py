"""Set the least useful tiles of a matrix to zero, a few more at each step of training.

The `avx2` kernel skips such tiles. The other kernels multiply them like any others.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Flags
from ..errors import GramindError
from .parameters import is_large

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
