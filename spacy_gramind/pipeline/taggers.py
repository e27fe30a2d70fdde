"""The networks for spaCy's tagger and sentence splitter, over our own encoder."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model, chain

from ..annotation.words import DocWords
from ..arrays import Array
from ..errors import GramindError
from ..network.parameters import on_cpu
from ..raw_text.run_ons import odds_of_ends
from .architectures import predicted_rows
from .listening import split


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
