"""The network's outer layers, which join it to Docs and to spaCy's tok2vec models."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ..annotation.words import DocWords
from ..arrays import Array, ranks_within
from ..network.encoder import init_layers
from ..network.parameters import CPU, on_cpu
from ..network.span_scorer import SpanScorer
from ..parsers.base import BATCH_WORDS
from ..trees.sentences import Sentences

#: As a tok2vec, the encoder reads a long Doc in windows of this many words.
WINDOW = 400


def DocEncoder(encoder: Model[Sentences, Array]) -> Model[list[Doc], list[Any]]:
    """Our encoder as a tok2vec, for spaCy's own components. Whitespace gets zeros.

    This layer alone has the current ops, and hands its output over on their device.
    """
    return Model(
        "gramind_tok2vec",
        _encode_docs,
        init=init_layers,
        layers=[encoder],
        refs={"sentences": encoder},
        dims={"nO": encoder.get_dim("nO")},
    )


def _split(rows: Array, docs: Any, reader: Model) -> list[Any]:
    """One array for each Doc, on the device of the model that will read them."""
    parts: list[Any] = np.split(rows, np.cumsum([len(doc) for doc in docs]))[:-1]
    return list(map(reader.ops.asarray, parts))


def _joined(parts: list[Any]) -> Array:
    return np.concatenate(list(map(on_cpu, parts)))


def _encode_docs(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Array], Callable]:
    encoder, words = model.layers[0], DocWords(docs)
    rows = np.zeros((sum(map(len, docs)), model.get_dim("nO")), np.float32)
    if not len(words):
        return _split(rows, docs, model), lambda d_rows: []
    windows = words.grouped(np.cumsum(ranks_within(np.bincount(words.owners)) % WINDOW == 0))
    if not is_train:
        for _, batch in windows.batches(2 * BATCH_WORDS):
            rows[batch.rows] = encoder.predict(batch)
        return _split(rows, docs, model), lambda d_rows: []
    rows[words.rows], backprop_encoder = encoder.begin_update(windows)

    def backprop(d_rows: list[Array]) -> list[Any]:
        backprop_encoder(_joined(d_rows)[words.rows])
        return []

    return _split(rows, docs, model), backprop


def LexicalNetwork(tok2vec: Model, hidden_width: int) -> Model:
    """The network of the `lexical` context model, over any tok2vec."""
    encoder: Model = Model("gramind_words", _encode_words, layers=[tok2vec], ops=CPU)
    scorer = SpanScorer(hidden_width)
    return Model(
        "gramind_lexical",
        _forward,
        ops=CPU,
        init=_init,
        layers=[encoder, scorer],
        refs={"tok2vec": tok2vec, "encoder": encoder, "scorer": scorer},
    )


def _init(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    tok2vec, scorer = model.get_ref("tok2vec"), model.get_ref("scorer")
    tok2vec.initialize(X=X)
    scorer.set_dim("nI", tok2vec.get_dim("nO"))
    scorer.initialize()


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
    """The encoded Docs, for `spacy debug model`. A parser calls the encoder and the scorer."""
    return model.get_ref("tok2vec")(docs, is_train)


def _encode_words(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    tok2vec, documents = model.layers[0], sentences.documents
    if tok2vec.has_ref("sentences"):
        return tok2vec.get_ref("sentences")(sentences, is_train)
    if not is_train:
        if documents.encoded is None:
            documents.encoded = _joined(tok2vec.predict(documents.docs))
        return documents.encoded[sentences.rows], lambda d_rows: None
    outputs, backprop_tok2vec = tok2vec.begin_update(documents.docs)
    rows = _joined(outputs)

    def backprop(d_words: Array) -> None:
        d_rows = np.zeros_like(rows)
        np.add.at(d_rows, np.asarray(sentences.rows), d_words)
        backprop_tok2vec(_split(d_rows, documents.docs, tok2vec))

    return rows[sentences.rows], backprop
