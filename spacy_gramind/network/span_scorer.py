"""Span scores: is it a bracket, of which category, and with which labels.

A span's vector is relu(A·left boundary + B·right boundary + length), where a
boundary is the two words around it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Array
from .kernels.product import Product
from .kernels.quantised import Dense
from .kernels.rows import SpanTable, add_rows
from .parameters import (
    CPU,
    add_gradient,
    compiled,
    dropout_mask,
    insert_outputs,
    set_param,
    stored,
    trainable,
    uniform,
)

_LENGTHS = 48
_PRIOR_LOG_ODDS = -3.0
_OUTPUTS = ("categories", "labels")


class Request(NamedTuple):
    """Encoded words, their sentences' offsets, and the spans to classify."""

    rows: Array
    offsets: Array
    starts: Array
    ends: Array


class SpanScores(NamedTuple):
    #: Log-odds for `all_spans`.
    brackets: Array
    #: Logits for the requested spans.
    categories: Array
    labels: Array


def SpanScorer(hidden_width: int, is_exact: bool = False) -> Model[Request, SpanScores]:
    """With `is_exact`, prediction reads the words' rows as floats, and not in 8 bits."""
    names = ["boundaries", "outside", "length", "bracket", "bracket_bias"]
    names += [name for output in _OUTPUTS for name in (output, f"{output}_bias")]
    return Model(
        "gramind_span_scorer",
        _forward,
        ops=CPU,
        init=_init,
        dims={"nI": None, "nH": hidden_width},
        params=dict.fromkeys(names),
        # Attributes and not dimensions, since training anew may change them.
        attrs={"dropout_rate": 0.0, "n_categories": 1, "n_labels": 1, "is_exact": is_exact},
    )


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    n_inputs, hidden = model.get_dim("nI"), model.get_dim("nH")
    set_param(model, "boundaries", uniform((n_inputs, 4 * hidden), n_inputs))
    set_param(model, "outside", np.zeros((2, hidden)))
    set_param(model, "length", np.zeros((_LENGTHS, hidden)))
    set_param(model, "bracket", uniform((hidden,), hidden))
    set_param(model, "bracket_bias", [_PRIOR_LOG_ODDS])
    init_outputs(model)


def init_outputs(model: Model) -> None:
    """Make new outputs for as many categories and labels as the attributes say."""
    hidden = model.get_dim("nH")
    for output in _OUTPUTS:
        set_param(model, output, uniform((hidden, model.attrs[f"n_{output}"]), hidden))
        set_param(model, f"{output}_bias", np.zeros(model.attrs[f"n_{output}"]))
        for name in filter(model.has_grad, (output, f"{output}_bias")):
            model.set_grad(name, 0 * model.get_param(name))


def insert_labels(scorer: Model, kin: range, count: int) -> None:
    insert_outputs(scorer, ("labels", "labels_bias"), 1, kin, count)
    scorer.attrs["n_labels"] += count


class Predictor:
    """The scorer's form for prediction, which classifies only the spans asked for."""

    def __init__(self, model: Model) -> None:
        weights = stored(model, "boundaries")
        self.boundaries = Product(weights, True) if model.attrs["is_exact"] else Dense(weights)
        self.categories, self.labels = (
            Dense(stored(model, output), stored(model, f"{output}_bias")) for output in _OUTPUTS
        )
        self.outside, self.length = stored(model, "outside"), stored(model, "length")
        self.bracket, self.bias = stored(model, "bracket"), stored(model, "bracket_bias")

    @staticmethod
    def of(model: Model) -> "Predictor":
        return compiled(model, Predictor)

    def table(self, rows: Array, offsets: Array) -> SpanTable:
        return SpanTable(self.boundaries(rows), self.outside, self.length, offsets)

    def log_odds(self, table: SpanTable) -> Array:
        return table.scores(self.bracket) + self.bias


def _forward(model: Model, request: Request, is_train: bool) -> tuple[SpanScores, Callable]:
    rows, offsets, starts, ends = request
    params = {name: trainable(model, name) for name in model.param_names}
    mask = dropout_mask(rows.shape, is_train * (model.attrs["dropout_rate"] or 0))
    rows = rows * mask
    projected = Product(params["boundaries"])(rows)
    table = SpanTable(projected, params["outside"], params["length"], offsets)
    vectors = table.vectors(starts, ends)
    scores = SpanScores(
        table.scores(params["bracket"]) + params["bracket_bias"],
        *(Product(params[output])(vectors) + params[f"{output}_bias"] for output in _OUTPUTS),
    )

    def backprop(d_scores: SpanScores) -> Array:
        d_left, d_right, d_length, d_bracket = table.score_gradients(
            params["bracket"], d_scores.brackets
        )
        add_gradient(model, "bracket", d_bracket)
        add_gradient(model, "bracket_bias", d_scores.brackets.sum(keepdims=True))
        d_vectors = np.zeros_like(vectors)
        for output, d_logits in zip(_OUTPUTS, d_scores[1:], strict=True):
            add_gradient(model, output, Product(d_logits)(vectors.T))
            add_gradient(model, f"{output}_bias", d_logits.sum(axis=0))
            Product(params[output].T)(d_logits, d_vectors)
        d_vectors *= vectors > 0
        spans = np.arange(len(starts))
        add_rows(d_left, starts, d_vectors, spans)
        add_rows(d_right, ends - 1, d_vectors, spans)
        add_rows(d_length, np.minimum(ends - starts, len(d_length)) - 1, d_vectors, spans)
        add_gradient(model, "length", d_length)
        firsts, lasts = offsets[:-1], offsets[1:] - 1
        add_gradient(model, "outside", [d_left[firsts].sum(0), d_right[lasts].sum(0)])
        d_before, d_after = np.roll(d_left, -1, axis=0), np.roll(d_right, 1, axis=0)
        d_before[lasts] = d_after[firsts] = 0
        d_projected = np.hstack([d_left, d_before, d_right, d_after])
        add_gradient(model, "boundaries", Product(d_projected)(rows.T))
        return Product(params["boundaries"].T)(d_projected) * mask

    return scores, backprop
