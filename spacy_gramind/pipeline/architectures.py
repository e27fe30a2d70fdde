"""The network's outer layers, which join it to Docs and to spaCy's tok2vec models."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ..annotation.words import DocWords
from ..arrays import Array
from ..network.encoder import StateEncoder, init_layers, predicted
from ..network.parameters import CPU
from ..network.span_scorer import SpanScorer
from ..parsers.base import BATCH_WORDS
from ..raw_text.layout import gaps_before
from ..raw_text.windows import windows_of
from ..trees.sentences import Column, Sentences
from .listening import WordStates, joined, split

#: The name of a tok2vec that reads the gaps before words where the others read tags.
_READS_LAYOUT = "gramind_layout_tok2vec"


def DocEncoder(
    encoder: Model[Sentences, Array], reads_layout: bool = False
) -> Model[list[Doc], list[Any]]:
    """Our encoder as a tok2vec, for spaCy's own components. Whitespace gets zeros.

    This layer alone has the current ops, and hands its output over on their device.
    """
    return Model(
        _READS_LAYOUT if reads_layout else "gramind_tok2vec",
        _encode_docs,
        init=init_layers,
        layers=[encoder],
        refs={"sentences": encoder},
        dims={"nO": encoder.get_dim("nO")},
    )


def _windows(model: Model, words: DocWords) -> tuple[Sentences, Array]:
    """What the encoder reads, and whether each row is its word's own."""
    read, lengths, is_own = windows_of(words)
    if model.name == _READS_LAYOUT:
        beside = gaps_before(words)
    elif model.layers[0].layers[0].attrs["use_tags"]:
        beside = words.tags
    else:
        beside = Column([""], np.zeros(len(words), int))
    texts, tags = (Column(values, ids[read]) for values, ids in (words.words, beside))
    return Sentences(texts, tags, lengths), is_own


def predicted_rows(
    model: Model, words: DocWords, rows: Array, finish: Callable[[Array], Array] = np.asarray
) -> Array:
    """Write `finish(states)` into the words' own among `rows`, which are all the Docs' tokens."""
    (windows, is_own), done = _windows(model, words), 0
    if len(words):
        for first, batch in windows.batches(2 * BATCH_WORDS):
            if len(is_own) == len(words):
                states = predicted(model.layers[0], batch)
            else:
                own = is_own[first : first + len(batch.words.ids)]
                states = predicted(model.layers[0], batch, own)[own]
            rows[words.rows[done : done + len(states)]] = finish(states)
            done += len(states)
    return rows


def _encode_docs(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Array], Callable]:
    encoder, words = model.layers[0], DocWords(docs)
    rows = np.zeros((words.doc_rows[-1], model.get_dim("nO")), np.float32)
    if not (is_train and len(words)):
        return split(predicted_rows(model, words, rows), docs, model), lambda d_rows: []
    windows, is_own = _windows(model, words)
    outputs, backprop_encoder = encoder.begin_update(windows)
    rows[words.rows] = outputs[is_own]

    def backprop(d_rows: list[Array]) -> list[Any]:
        d_outputs = np.zeros_like(outputs)
        d_outputs[is_own] = joined(d_rows)[words.rows]
        backprop_encoder(d_outputs)
        return []

    return split(rows, docs, model), backprop


def LexicalNetwork(tok2vec: Model, hidden_width: int, width: int = 0, depth: int = 0) -> Model:
    """The network of the `lexical` context model, over any tok2vec.

    With a `width`, an encoder of its own stands between the tok2vec and the span scorer.
    """
    encoder = WordStates(tok2vec)
    if width:
        encoder = StateEncoder(encoder, width, depth)
    # Another's states may have a few huge dimensions, which 8 bits cannot hold beside the rest.
    scorer = SpanScorer(hidden_width, is_exact=not width and not tok2vec.has_ref("sentences"))
    return Model(
        "gramind_lexical",
        _forward,
        ops=CPU,
        init=_init,
        layers=[encoder, scorer],
        refs={"tok2vec": tok2vec, "encoder": encoder, "scorer": scorer},
    )


def _init(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    tok2vec, encoder, scorer = map(model.get_ref, ("tok2vec", "encoder", "scorer"))
    tok2vec.initialize(X=X)
    width = tok2vec.get_dim("nO")
    if "nI" in encoder.dim_names:
        encoder.set_dim("nI", width)
        width = encoder.initialize().get_dim("nO")
    scorer.set_dim("nI", width)
    scorer.initialize()


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
    """The encoded Docs, for `spacy debug model`. A parser calls the encoder and the scorer."""
    return model.get_ref("tok2vec")(docs, is_train)
