"""Make `confidence` match how often a proposed span is right (Platt scaling)."""

import numpy as np

from ..arrays import Array
from ..maths import sigmoid

_NEWTON_STEPS = 25


def fit_scaling(log_odds: Array, correct: Array) -> tuple[float, float]:
    """The scale and shift that make the log-odds likeliest, by logistic regression."""
    inputs, weights = np.column_stack([log_odds, np.ones(len(log_odds))]), np.zeros(2)
    for _ in range(_NEWTON_STEPS):
        predicted = sigmoid(inputs @ weights)
        curve = (inputs.T * predicted * (1 - predicted)) @ inputs + np.eye(2)
        weights += np.linalg.solve(curve, inputs.T @ (correct - predicted) - weights)
    return float(weights[0]), float(weights[1])
