"""The network that scores arcs and relations from the parser's states.

The states pass a narrow layer and a BiLSTM, and give four vectors for each word. An arc scores the
product of the dependent's first and the head's second, plus a term for their distance. Its
relation is read from the sum of the other two.
"""

from typing import Any, NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Array, Floats, Ints
from ..maths import log_softmax
from ..network.kernels.product import Product
from ..network.kernels.quantised import Dense
from ..network.kernels.rows import add_rows
from ..network.lstm import BiLSTM, predictor_of
from ..network.parameters import (
    CPU,
    add_gradient,
    compiled,
    dropout_mask,
    set_param,
    stored,
    trainable,
    uniform,
)
from ..ragged import ranks_within
from .decoder import best_heads

#: Distances beyond this count alike.
_REACH = 24
_LAYERS = ("inner", "vectors", "relations")


class Sizes(NamedTuple):
    states: int
    relations: int
    width: int = 128
    vector_width: int = 64


def ArcNetwork(sizes: Sizes) -> Model:
    """From states, their sentences' offsets, and the starts and ends of the phrases, to each word's
    distance to its head and its relation's number. It is trained with `learn`.
    """
    names = [name for layer in _LAYERS for name in (layer, f"{layer}_bias")]
    return Model(
        "gramind_arcs",
        _forward,
        ops=CPU,
        init=_init,
        layers=[BiLSTM(sizes.width, sizes.width // 2)],
        params=dict.fromkeys([*names, "distances", "relation_distances"]),
        attrs={"dropout_rate": 0.0, "sizes": list(sizes)},
    )


def shapes_of(model: Model) -> dict[str, tuple[int, ...]]:
    states, relations, width, vector_width = model.attrs["sizes"]
    matrices = (states, width), (width, 4 * vector_width), (vector_width, relations)
    shapes: dict[str, tuple[int, ...]] = dict(zip(_LAYERS, matrices, strict=True))
    shapes |= {f"{name}_bias": shape[1:] for name, shape in shapes.items()}
    n_distances = 2 * _REACH + 1
    return shapes | {"distances": (n_distances,), "relation_distances": (n_distances, vector_width)}


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    model.layers[0].initialize()
    for name, shape in shapes_of(model).items():
        set_param(model, name, uniform(shape, shape[0]) if name in _LAYERS else np.zeros(shape))


def _bins(distances: Array) -> Ints:
    return np.minimum(np.maximum(distances, -_REACH), _REACH) + _REACH


def _relation_inputs(vectors: Floats, by_distance: Floats, distances: Ints) -> Floats:
    width = by_distance.shape[1]
    hidden = by_distance.take(distances + _REACH, axis=0, mode="clip")
    hidden += vectors[:, 2 * width : 3 * width]
    hidden += vectors[np.arange(len(vectors)) + distances, 3 * width :]
    return np.maximum(hidden, 0, out=hidden)


class Predictor:
    """The network in 8 bits."""

    def __init__(self, model: Model) -> None:
        self.inner, self.vectors, self.relations = (
            Dense(stored(model, name), stored(model, f"{name}_bias")) for name in _LAYERS
        )
        self.distances = stored(model, "distances")
        self.by_distance = stored(model, "relation_distances")


def _forward(model: Model, request: tuple[Floats, Ints, Ints, Ints], is_train: bool) -> Any:
    (states, offsets, starts, ends), layers = request, compiled(model, Predictor)
    rows = np.ascontiguousarray(layers.inner(states))
    predictor_of(model.layers[0]).add_to(rows, offsets)
    vectors = layers.vectors(rows)
    for_arcs = vectors[:, : vectors.shape[1] // 2]
    distances = best_heads(for_arcs, layers.distances, offsets, starts, ends)
    hidden = _relation_inputs(vectors, layers.by_distance, distances)
    return (distances, layers.relations(hidden).argmax(axis=1)), None


def learn(model: Model, states: Floats, offsets: Ints, distances: Ints, relations: Ints) -> None:
    """Add the gradient of the cross-entropy of the heads and the relations. -1 is no relation."""
    rate = model.attrs["dropout_rate"]
    rows, backprop_inner = _affine(model, "inner", states * dropout_mask(states.shape, rate))
    outputs, backprop_lstm = model.layers[0].begin_update((rows, offsets))
    vectors, backprop_vectors = _affine(model, "vectors", rows + outputs)
    d_vectors = np.hstack(
        [
            *_arc_gradients(model, vectors, offsets, distances),
            *_relation_gradients(model, vectors, distances, relations),
        ]
    )
    d_rows = backprop_vectors(d_vectors)()
    backprop_inner(d_rows + backprop_lstm(d_rows))


def _affine(model: Model, name: str, inputs: Floats) -> tuple[Floats, Any]:
    """The backward pass returns a function for the inputs' gradient, which may not be needed."""
    weights = trainable(model, name)

    def backprop(d_outputs: Floats) -> Any:
        add_gradient(model, name, Product(d_outputs)(inputs.T))
        add_gradient(model, f"{name}_bias", d_outputs.sum(axis=0))
        return lambda: Product(weights.T)(d_outputs)

    return Product(weights)(inputs) + trainable(model, f"{name}_bias"), backprop


def _errors(logits: Floats, truth: Ints) -> Floats:
    """The gradient of the cross-entropy, without the tiny values that slow a processor down."""
    errors = np.exp(np.maximum(log_softmax(logits), -20))
    errors[np.arange(len(truth)), truth] -= 1
    return errors


def _arc_gradients(model: Model, vectors: Floats, offsets: Ints, distances: Ints) -> list[Floats]:
    lengths, width = np.diff(offsets), vectors.shape[1] // 4
    places, longest = ranks_within(lengths), np.arange(lengths.max())
    is_word = longest < lengths[:, None]
    dependents, heads = np.zeros((2, *is_word.shape, width), np.float32)
    dependents[is_word], heads[is_word] = vectors[:, :width], vectors[:, width : 2 * width]
    bins, by_distance = _bins(longest - longest[:, None]), trainable(model, "distances")
    scores = dependents @ heads.swapaxes(1, 2) + by_distance[bins]
    scores += np.where(is_word, 0, -1e4).astype(np.float32)[:, None]
    errors = np.zeros_like(scores)
    errors[is_word] = _errors(scores[is_word], places + distances)
    sums = np.bincount(bins.ravel(), errors.sum(axis=0).ravel(), len(by_distance))
    add_gradient(model, "distances", sums)
    return [(errors @ heads)[is_word], (errors.swapaxes(1, 2) @ dependents)[is_word]]


def _relation_gradients(
    model: Model, vectors: Floats, distances: Ints, relations: Ints
) -> list[Floats]:
    by_distance, words = trainable(model, "relation_distances"), np.arange(len(vectors))
    hidden = _relation_inputs(vectors, by_distance, distances)
    logits, backprop = _affine(model, "relations", hidden)
    d_hidden = backprop(_errors(logits, relations) * (relations >= 0)[:, None])() * (hidden > 0)
    d_heads, d_distances = np.zeros_like(d_hidden), np.zeros_like(by_distance)
    add_rows(d_heads, words + distances, d_hidden, words)
    add_rows(d_distances, _bins(distances), d_hidden, words)
    add_gradient(model, "relation_distances", d_distances)
    return [d_hidden, d_heads]
