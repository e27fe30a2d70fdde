"""Functions of `scipy.special`, whose import would double the time to load a model."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def sigmoid(log_odds: ArrayLike) -> NDArray:
    return 1 / (1 + np.exp(-np.minimum(np.maximum(log_odds, -60), 60)))


def logit(probability: NDArray) -> NDArray:
    inside = np.minimum(np.maximum(probability.astype(float), 1e-7), 1 - 1e-7)
    return np.log(inside / (1 - inside))


def entropy_in_nats(counts: NDArray) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log(shares)).sum())


def log_softmax(logits: NDArray) -> NDArray:
    """Along each row of a matrix."""
    shifted = logits - logits.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))
