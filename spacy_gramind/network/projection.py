"""The layer that first reads another encoder's states.

A transformer's states have a few dimensions that are far larger than the rest. So each dimension
is standardised, and the product is taken in floats. The layers above can then use 8 bits.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array
from .kernels.product import Product
from .parameters import (
    CPU,
    add_gradient,
    compiled,
    dropout_mask,
    set_param,
    stored,
    trainable,
    uniform,
)

#: No dimension is taken to vary less than this share of the typical one.
_LEAST_SPREAD = 0.25


def Projection(width: int) -> Model[Array, Array]:
    """((rows - mean) * scale) @ W + b. The first training batch sets the mean and the scale.

    Its backward pass returns a function for the inputs' gradient, which a frozen encoder skips.
    """
    return Model(
        "gramind_projection",
        _forward,
        ops=CPU,
        init=_init,
        dims={"nI": None, "nO": width},
        params=dict.fromkeys(("W", "b", "mean", "scale")),
        attrs={"dropout_rate": 0.0},
    )


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    n_inputs, width = model.get_dim("nI"), model.get_dim("nO")
    set_param(model, "W", uniform((n_inputs, width), n_inputs))
    for name, size in (("b", width), ("mean", n_inputs), ("scale", n_inputs)):
        set_param(model, name, np.zeros(size))


def _folded(model: Model) -> tuple[Array, Array]:
    weights = stored(model, "W") * stored(model, "scale")[:, None]
    return weights, stored(model, "b") - stored(model, "mean") @ weights


def _forward(model: Model, rows: Array, is_train: bool) -> tuple[Array, Callable]:
    if not is_train:
        weights, bias = compiled(model, _folded)
        return rows @ weights + bias, lambda d_outputs: None
    if not model.get_param("scale").any():
        spread = rows.std(axis=0)
        set_param(model, "mean", rows.mean(axis=0))
        set_param(model, "scale", 1 / np.maximum(spread, _LEAST_SPREAD * (np.median(spread) or 1)))
    weights, bias = trainable(model, "W"), trainable(model, "b")
    scale = stored(model, "scale") * dropout_mask(rows.shape, model.attrs["dropout_rate"])
    inputs = (rows - stored(model, "mean")) * scale

    def backprop(d_outputs: Array) -> Callable[[], Array]:
        add_gradient(model, "W", Product(d_outputs)(inputs.T))
        add_gradient(model, "b", d_outputs.sum(axis=0))
        return lambda: Product(weights.T)(d_outputs) * scale

    return Product(weights)(inputs) + bias, backprop
