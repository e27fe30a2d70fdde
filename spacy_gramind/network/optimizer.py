"""AdamW in one pass over each parameter, passing over embeddings that were not used."""

from typing import Any

import numpy as np
from thinc.api import Optimizer

from .kernels.rows import adam_update


class SparseAdam(Optimizer):
    def __call__(
        self, key: tuple[int, str], weights: Any, gradient: Any, *, lr_scale: float = 1.0
    ) -> tuple[Any, Any]:
        if not gradient.size:
            return weights, gradient
        weights, gradient = np.ascontiguousarray(weights), np.ascontiguousarray(gradient)
        if key not in self.mom1:
            self.mom1[key], self.mom2[key] = np.zeros_like(weights), np.zeros_like(weights)
        self.nr_update[key] += 1
        updates, rate = self.nr_update[key], self.learn_rate * lr_scale
        norm = float(np.sqrt(gradient.ravel() @ gradient.ravel()))
        step = {
            "rate": rate * (1 - self.b2**updates) ** 0.5 / (1 - self.b1**updates),
            "beta1": self.b1,
            "beta2": self.b2,
            "epsilon": self.eps,
            "decay": 1 - rate * self.L2,
            "gradient_scale": self.grad_clip / norm if norm > self.grad_clip > 0 else 1.0,
        }
        values, slopes, means, squares = (
            np.asarray(array).reshape(-1, weights.shape[-1])
            for array in (weights, gradient, self.mom1[key], self.mom2[key])
        )
        adam_update(values, slopes, means, squares, step)
        return weights, gradient
