"""The encoders: a stack of bidirectional LSTMs, over embeddings or over another's states."""

from collections.abc import Callable
from typing import Any

from thinc.api import Model

from ..arrays import Array, Flags
from ..errors import GramindError
from ..trees.sentences import Sentences
from .embed import Embed, distinct_vectors
from .lstm import BiLSTM, predictor_of
from .parameters import CPU, dropout_mask
from .projection import Projection


def SentenceEncoder(
    width: int, depth: int, embed_width: int, embed_rows: int, use_tags: bool
) -> Model[Sentences, Array]:
    """One row of `width` for each word, from its own sentence alone."""
    if width % 2 or min(width, depth, embed_width, embed_rows) < 1:
        raise GramindError("The encoder needs positive sizes and an even width")
    embed = Embed(embed_width, embed_rows, use_tags)
    widths = [embed.get_dim("nO")] + [width] * (depth - 1)
    return Model(
        "gramind_encoder",
        _forward,
        ops=CPU,
        init=init_layers,
        layers=[embed, *(BiLSTM(n_inputs, width // 2) for n_inputs in widths)],
        dims={"nO": width},
        attrs={"dropout_rate": 0.0},
    )


def init_layers(model: Model, X: Any = None, Y: Any = None) -> None:
    for layer in model.layers:
        layer.initialize()


def predicted(model: Model, sentences: Sentences, wanted: Flags | None = None) -> Array:
    """A SentenceEncoder's rows. Those that are not `wanted` may be left unfinished."""
    embed, first, *later = model.layers
    kinds, picks = distinct_vectors(embed, sentences)
    rows = predictor_of(first)(kinds, sentences.offsets, picks)
    for layer in later:
        predictor_of(layer).add_to(rows, sentences.offsets, wanted if layer is later[-1] else None)
    return rows


def _forward(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    if not is_train:
        return predicted(model, sentences), lambda d_rows: None
    embed, *recurrent = model.layers
    rows, backprop_embed = embed.begin_update(sentences)
    rows, backprop_stack = _train_stack(model, recurrent, rows, sentences.offsets, 1)
    return rows, lambda d_rows: backprop_embed(backprop_stack(d_rows))


def _train_stack(
    model: Model, layers: list[Model], rows: Array, offsets: Array, first_residual: int
) -> tuple[Array, Callable]:
    """From the layer numbered `first_residual` on, a layer's input is added to its output."""
    passes = []
    for depth, layer in enumerate(layers):
        mask = dropout_mask(rows.shape, model.attrs["dropout_rate"])
        outputs, backprop_layer = layer.begin_update((rows * mask, offsets))
        if depth >= first_residual:
            outputs += rows
        rows = outputs
        passes.append((mask, backprop_layer))

    def backprop(d_rows: Array) -> Array:
        for depth, (mask, backprop_layer) in reversed(list(enumerate(passes))):
            d_inputs = backprop_layer(d_rows) * mask
            d_rows = d_inputs + d_rows if depth >= first_residual else d_inputs
        return d_rows

    return rows, backprop


def StateEncoder(
    states: Model[Sentences, Array], width: int, depth: int
) -> Model[Sentences, Array]:
    """One row of `width` for each word, from the states that another encoder gave its sentence."""
    if width % 2 or width < 1 or depth < 0:
        raise GramindError("The encoder needs positive sizes and an even width")
    return Model(
        "gramind_state_encoder",
        _forward_states,
        ops=CPU,
        init=_init_over_states,
        layers=[states, Projection(width), *(BiLSTM(width, width // 2) for _ in range(depth))],
        dims={"nI": None, "nO": width},
        attrs={"dropout_rate": 0.0},
    )


def _init_over_states(model: Model, X: Any = None, Y: Any = None) -> None:
    model.layers[1].set_dim("nI", model.get_dim("nI"))
    for layer in model.layers[1:]:
        layer.initialize()


def _forward_states(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    states, projection, *recurrent = model.layers
    rows, backprop_states = states(sentences, is_train)
    rows, backprop_projection = projection(rows, is_train)
    if not is_train:
        for layer in recurrent:
            predictor_of(layer).add_to(rows, sentences.offsets)
        return rows, lambda d_rows: None
    rows, backprop_stack = _train_stack(model, recurrent, rows, sentences.offsets, 0)
    is_tuned = sentences.documents.encoded is None or sentences.documents.gradient is not None

    def backprop(d_rows: Array) -> None:
        d_states = backprop_projection(backprop_stack(d_rows))
        if is_tuned:
            backprop_states(d_states())

    return rows, backprop
