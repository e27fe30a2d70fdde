"""The states of words, from our own encoder, another tok2vec, or a listener."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ..annotation.words import Documents
from ..arrays import Array
from ..errors import GramindError
from ..network.parameters import CPU, on_cpu
from ..trees.sentences import Sentences

NO_STATES = (
    "gramind_parser listens to a transformer or tok2vec, and a Doc has no states from it. Run that "
    "component first, after anything that merges tokens; in training, list a frozen one in "
    "annotating_components. Behind en_core_web_trf, use_transformer=False needs no states."
)


def WordStates(tok2vec: Model) -> Model[Sentences, Array]:
    """One row for each word of some sentences."""
    return Model("gramind_words", _forward, layers=[tok2vec], ops=CPU)


def reads_words_alone(model: Model) -> bool:
    """False for a network over a tok2vec of spaCy's, which needs Docs."""
    return not model.has_ref("tok2vec") or bool(model.get_ref("tok2vec").has_ref("sentences"))


def listens_to_transformer(model: Model) -> bool:
    """spacy-curated-transformers marks its listeners so, and importing it would import PyTorch."""
    return any("_TRANSFORMER_LISTENER" in layer.attrs for layer in model.walk())


def transformer_lengths(doc: Doc) -> list[int] | None:
    """How many pieces each token had when a transformer read the Doc. None if none has."""
    data: Any = doc._.trf_data if Doc.has_extension("trf_data") else None
    return data.last_hidden_layer_state.lengths.tolist() if hasattr(data, "all_outputs") else None


def split(rows: Array, docs: Any, reader: Model) -> list[Any]:
    """One array for each Doc, on the device of the model that will read them."""
    bounds = pairwise(accumulate(map(len, docs), initial=0))
    parts: list[Any] = [rows[first:stop] for first, stop in bounds]
    return list(map(reader.ops.asarray, parts))


def joined(parts: Sequence[Any]) -> Array:
    return np.concatenate(list(map(on_cpu, parts)))


def predicted_states(tok2vec: Model, docs: Sequence[Doc]) -> Array:
    """(tokens, width). A listener gives zeros where it has heard nothing, and that is an error."""
    docs = [doc for doc in docs if len(doc)]
    are_read = (len(transformer_lengths(doc) or ()) == len(doc) for doc in docs)
    if listens_to_transformer(tok2vec) and not all(are_read):
        raise GramindError(NO_STATES)
    return _checked(tok2vec.predict(docs), docs)


def _checked(outputs: Sequence[Any], docs: Sequence[Doc]) -> Array:
    outputs = list(map(on_cpu, outputs))
    for rows, doc in zip(outputs, docs, strict=True):
        if len(rows) != len(doc) or not (rows.any() or not doc.text.strip()):
            raise GramindError(NO_STATES)
    return joined(outputs)


def _awaits_batch(tok2vec: Model) -> bool:
    """Whether it listens to a transformer that has sent nothing, since that is not trained."""
    states = (
        layer.attrs["_state"] for layer in tok2vec.walk() if "_TRANSFORMER_LISTENER" in layer.attrs
    )
    return any(state.outputs is None for state in states)


def _forward(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    tok2vec, documents = model.layers[0], sentences.documents
    if tok2vec.has_ref("sentences"):
        return tok2vec.get_ref("sentences")(sentences, is_train)
    if documents is None:
        raise GramindError(NO_STATES)
    backprop_tok2vec = None
    if documents.encoded is None and is_train and not _awaits_batch(tok2vec):
        outputs, backprop_tok2vec = tok2vec.begin_update(documents.docs)
        rows = _checked(outputs, documents.docs)
        documents = Documents(documents.docs, rows, np.zeros_like(rows))
    elif documents.encoded is None:
        documents.encoded = predicted_states(tok2vec, documents.docs)

    def backprop(d_words: Array) -> None:
        if documents.gradient is not None:
            np.add.at(documents.gradient, np.asarray(sentences.rows), d_words)
        if backprop_tok2vec:
            backprop_tok2vec(split(documents.gradient, documents.docs, tok2vec))

    return documents.encoded[sentences.rows], backprop
