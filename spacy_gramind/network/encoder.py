"""The default encoder: embeddings under a stack of bidirectional LSTMs."""

from collections.abc import Callable
from typing import Any

from thinc.api import Model

from ..arrays import Array
from ..errors import GramindError
from ..trees.sentences import Sentences
from .embed import Embed
from .lstm import BiLSTM, predict_by_kind
from .parameters import CPU, dropout_mask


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


def _predict(model: Model, sentences: Sentences) -> Array:
    embed, first, *later = model.layers
    kinds, picks = sentences.distinct_words(embed.attrs["use_tags"])
    rows = predict_by_kind(first, embed.predict(kinds), sentences.offsets, picks)
    for layer in later:
        rows += layer.predict((rows, sentences.offsets))
    return rows


def _forward(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    if not is_train:
        return _predict(model, sentences), lambda d_rows: None
    embed, *recurrent = model.layers
    rows, backprop_embed = embed.begin_update(sentences)
    passes = []
    for depth, layer in enumerate(recurrent):
        mask = dropout_mask(rows.shape, model.attrs["dropout_rate"])
        outputs, backprop_layer = layer.begin_update((rows * mask, sentences.offsets))
        if depth:
            outputs += rows  # a residual connection
        rows = outputs
        passes.append((mask, backprop_layer))

    def backprop(d_rows: Array) -> None:
        for depth, (mask, backprop_layer) in reversed(list(enumerate(passes))):
            d_inputs = backprop_layer(d_rows) * mask
            d_rows = d_inputs + d_rows if depth else d_inputs
        backprop_embed(d_rows)

    return rows, backprop
