"""What the layers share: parameters in two precisions, compiled copies, and dropout."""

from collections.abc import Callable
from operator import is_
from typing import Any, TypeVar

import numpy as np
from thinc.api import Model, NumpyOps

from ..arrays import Array

Compiled = TypeVar("Compiled")
_CACHE = "compiled"
_NEWCOMERS_HANDICAP = 2.0
#: Our layers stay on the CPU whatever thinc's current ops are, since our kernels run there.
CPU = NumpyOps()


class _Cache:
    """A layer's form for prediction. thinc does not store it, and a copy starts empty."""

    def __init__(self) -> None:
        self.entry: tuple[dict[str, Any], Any] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Cache, ()


def compiled(model: Model, build: Callable[[Model], Compiled]) -> Compiled:
    """`build(model)`, kept until the parameters are replaced or trained."""
    cache = model.attrs.get(_CACHE) or model.attrs.setdefault(_CACHE, _Cache())
    entry = cache.entry
    if entry and all(map(is_, map(model.get_param, entry[0]), entry[0].values())):
        return entry[1]
    params = {name: model.get_param(name) for name in model.param_names}
    built = build(model)
    # An optimizer is about to change the parameters in place if they have gradients.
    if not any(model.get_grad(name).any() for name in model.grad_names):
        cache.entry = (params, built)
    return built


def trainable(model: Model, name: str) -> Array:
    """A parameter in full precision, for a pass that will change it."""
    model.attrs.pop(_CACHE, None)
    values: Any = model.get_param(name)
    if values.dtype != np.float32:
        values = values.astype(np.float32)
        model.set_param(name, values)
    return values


def stored(model: Model, name: str) -> Array:
    return np.ascontiguousarray(model.get_param(name), np.float32)


def set_param(model: Model, name: str, values: Any) -> None:
    values = np.ascontiguousarray(values, np.float32)
    model.set_param(name, values)


def add_gradient(model: Model, name: str, gradient: Any) -> None:
    gradient = np.ascontiguousarray(gradient, np.float32)
    model.inc_grad(name, gradient)


def is_large(name: str, weights: Array) -> bool:
    """The matrices of our LSTMs, and the one from words to span boundaries."""
    return name == "boundaries" or (name in ("W", "U") and weights.ndim == 3)


def halve_precision(network: Model) -> None:
    """Store our own layers in 16 bits, which prediction cannot tell from 32."""
    for layer in network.walk():
        if layer.name.startswith("gramind_"):
            for name in layer.param_names:
                halved: Any = stored(layer, name).astype(np.float16)
                layer.set_param(name, halved)


def uniform(shape: tuple[int, ...], fan_in: int) -> Array:
    return np.random.uniform(-1, 1, shape) / np.sqrt(fan_in)


def dropout_mask(shape: tuple[int, ...], rate: float | None) -> Array | np.float32:
    """Zeros at `rate`, scaled to a mean of one. Random bytes are cheaper than floats."""
    cut = round(256 * (rate or 0))
    if not cut:
        return np.float32(1)
    noise = np.frombuffer(np.random.bytes(int(np.prod(shape))), np.uint8).reshape(shape)
    return (noise >= cut) * np.float32(256 / (256 - cut))


def on_cpu(values: Any) -> Array:
    """CuPy's arrays refuse to be converted, and have to be asked with `get`."""
    return values if isinstance(values, np.ndarray) else values.get()


def insert_outputs(layer: Model, names: tuple[str, str], axis: int, kin: range, count: int) -> None:
    """Add outputs after `kin` to a layer's weights and biases. They start below its average."""
    weights, biases = names
    for name, along, handicap in ((weights, axis, 0), (biases, 0, _NEWCOMERS_HANDICAP)):
        values, places = trainable(layer, name), [kin.stop] * count
        average = values.take(np.array(kin, int), along).sum(along, keepdims=True) / (len(kin) or 1)
        set_param(layer, name, np.insert(values, places, average - handicap, along))
        if layer.has_grad(name):
            gradient: Any = layer.get_grad(name)
            layer.set_grad(name, np.insert(gradient, places, 0, along))
