"""AdamW in one pass over each parameter, passing over embeddings that were not used."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from thinc.api import Model, Optimizer

from ..errors import Diverged
from .kernels.rows import adam_update
from .muon import muon_update
from .parameters import is_large
from .pruning import Pruning, clear, is_prunable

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
