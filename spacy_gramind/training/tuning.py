"""A transformer that learns along with the components that listen to it."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
from thinc.api import Model, Ragged, reduce_mean

from ..annotation.words import Documents, DocWords
from ..errors import GramindError
from ..pipeline.heads import torch_module
from ..pipeline.listening import joined, split
from ..segmenting.spacing import doc_of
from .batches import Batch, Passage
from .states import TOKENS, Encoder, as_read, in_bfloat, without_padding


class Tuning:
    def __init__(self, encoder: Encoder, layers: int | None) -> None:
        """Only so many of the top layers learn, or all with None. The embeddings never do."""
        self.encoder, self.model = encoder, encoder.component.model
        module = torch_module(encoder.component)
        inner = getattr(module, "curated_encoder", None)
        stack = getattr(inner, "layers", None) or getattr(inner, "groups", None)
        if stack is None:
            raise GramindError("Only a transformer of spacy-curated-transformers can be tuned")
        module.requires_grad_(False)
        stack[-(layers or len(stack)) :].requires_grad_(True)
        self._pooling: Model = reduce_mean()

    def read(self, passages: Sequence[Passage]) -> Batch:
        vocab, rng = self.encoder.component.vocab, Random(np.random.randint(2**31))
        docs = [
            doc_of(vocab, as_read(passage.trees, self.encoder.lang, rng)) for passage in passages
        ]
        with in_bfloat(self.encoder.component), without_padding(self.encoder.component):
            output, backprop = self.model.begin_update(docs)
        pooled = [self._pooling.begin_update(layers[-1]) for layers in output.all_outputs]
        tokens, words = joined([rows for rows, _ in pooled]), DocWords(docs).rows
        documents = Documents(docs, tokens[words], np.zeros_like(tokens[words]))

        def finish() -> None:
            d_tokens = np.zeros_like(tokens)
            d_tokens[words] = documents.gradient
            parts = zip(output.all_outputs, pooled, split(d_tokens, docs, self.model), strict=True)
            backprop(
                [
                    [*map(_zeros, layers[:-1]), unpool(d_rows)]
                    for layers, (_, unpool), d_rows in parts
                ]
            )

        return Batch(passages, documents, finish)

    def with_states(self, passages: Sequence[Passage]) -> list[Passage]:
        """Each of their sentences, with the states that it has now."""
        trees = [tree for passage in passages for tree in passage.trees]
        states = self.encoder.states(list(self.encoder.docs(trees, TOKENS, Random(0))))
        return [Passage([tree], own) for tree, own in zip(trees, states, strict=True)]


def _zeros(layer: Any) -> Ragged:
    return Ragged(layer.dataXd * 0, layer.lengths)
