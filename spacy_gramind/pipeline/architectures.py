"""The outer layers, which join our networks to Docs and to spaCy's tagger and splitter."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model, chain

from ..annotation.words import DocWords
from ..arrays import Array
from ..errors import GramindError
from ..network.encoder import StateEncoder, init_layers, predicted
from ..network.parameters import CPU, on_cpu
from ..network.span_scorer import SpanScorer
from ..parsers.base import BATCH_WORDS
from ..raw_text.layout import gaps_before, odds_of_ends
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


def Tagger(tok2vec: Model, n_outputs: int | None = None) -> Model[list[Doc], list[Any]]:
    """spaCy's, with the same layers and results. Over our encoder it holds few states at once."""
    plain = registry.architectures.get("spacy.Tagger.v2")(tok2vec, nO=n_outputs)
    if not tok2vec.has_ref("sentences"):
        return plain
    return Model(
        plain.name,
        _tag,
        init=plain.init,
        layers=plain.layers,
        dims={name: plain.maybe_get_dim(name) for name in plain.dim_names},
        refs={name: plain.get_ref(name) for name in plain.ref_names},
    )


def _tag(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
    if is_train:
        return chain(*model.layers)(docs, is_train)
    return split(_logits(model, DocWords(docs)), docs, model), lambda d_rows: []


def _logits(model: Model, words: DocWords) -> Array:
    """(tokens, labels). Whitespace has no states, and so gets the biases."""
    output = model.get_ref("softmax")

    def finish(states: Any) -> Array:
        return on_cpu(output.predict(output.ops.asarray(states)))

    rows = on_cpu(output.get_param("b"))[np.newaxis].repeat(words.doc_rows[-1], axis=0)
    return predicted_rows(model.get_ref("tok2vec"), words, rows, finish)


def RunOnSplitter(tok2vec: Model) -> Model[list[Doc], list[Any]]:
    """For a splitter that has learnt to find unmarked ends. It adds `odds_of_ends`."""
    if not tok2vec.has_ref("sentences"):
        raise GramindError("RunOnSplitter needs a tok2vec of ours, such as LayoutBiLSTM")
    tagger = Tagger(tok2vec, 2)
    refs: dict[str, Any] = {name: tagger.get_ref(name) for name in tagger.ref_names}
    return Model("gramind_run_ons", _find_ends, init=_init_tagger, layers=[tagger], refs=refs)


def _init_tagger(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    model.layers[0].initialize(X=X, Y=Y)


def _find_ends(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
    if is_train:
        return model.layers[0](docs, is_train)
    rows = _logits(model, words := DocWords(docs))
    rows[:, 1][words.rows] += odds_of_ends(words)
    return split(rows, docs, model), lambda d_rows: []
