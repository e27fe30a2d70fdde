"""A transformer under the components that learn: frozen, with its states on disk, or tuned.

A sentence has other states alone than within a document, so half are read each way.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.training.batchers import minibatch_by_words
from thinc.api import Model, Ragged, reduce_mean

from ..annotation.words import Documents, DocWords
from ..arrays import Array
from ..errors import GramindError
from ..network.kernels.product import HAS_BFLOAT
from ..outputs import atomic_file, remove_scratch
from ..pipeline.listening import joined, predicted_states, split
from ..pipeline.transformers import torch_module, weights_fingerprint
from ..progress import Meter
from ..raw_text.spacing import Word, doc_of, spaced
from ..raw_text.typed import with_layout
from ..trees.tree import Tree
from .batches import Batch, Passage, StoredRows

#: The ways to read trees: as users' Docs have them, and as `gramind evaluate` gives their words.
MIXED, TOKENS = "mixed", "tokens"
FILE_TREES = 500
_DOCUMENT_SENTENCES, _BATCH_WORDS = (3, 24), 600
#: The share of lone sentences that have a space after every word.
_SPACED_OUT = 0.6
#: The share of sentences that are read within a document.
_TOGETHER = 0.5


def as_read(trees: Sequence[Tree], lang: str, rng: Random) -> list[Word]:
    """The words as a user's Doc may have them: in a text with its layout, or as ready tokens."""
    if len(trees) == 1 and rng.random() < _SPACED_OUT:
        return [Word(word, " ") for word in trees[0].words]
    return with_layout([spaced(tree, lang) for tree in trees], rng)


def _is_curated(component: Any) -> bool:
    return hasattr(torch_module(component), "curated_encoder")


def without_padding(component: Any) -> AbstractContextManager:
    """In this context, a transformer of spacy-curated-transformers spends no time on padding."""
    if not _is_curated(component):
        return nullcontext()
    from .packing import packed

    return packed(torch_module(component))


def in_bfloat(component: Any) -> AbstractContextManager:
    """In this context, a transformer multiplies in bfloat16 if the processor can."""
    if not (HAS_BFLOAT and _is_curated(component)):
        return nullcontext()
    import torch

    return torch.autocast("cpu", torch.bfloat16)


@dataclass
class Encoder:
    """A transformer or tok2vec component, and a listener that hears it."""

    component: Any
    listener: Model
    lang: str

    @property
    def fingerprint(self) -> str:
        if torch_module(self.component):
            return weights_fingerprint(self.component)
        return hashlib.sha256(self.component.model.to_bytes()).hexdigest()

    def states(self, docs: Sequence[Doc]) -> list[Array]:
        """(words, width) for each Doc. Docs of one length go together, which saves padding."""
        found = {}
        for batch in minibatch_by_words(sorted(docs, key=len), _BATCH_WORDS):
            with in_bfloat(self.component), without_padding(self.component):
                read = list(self.component.pipe(batch))
            for doc in read:
                found[id(doc)] = predicted_states(self.listener, [doc])[DocWords([doc]).rows]
                doc.user_data.clear()
        return [found[id(doc)] for doc in docs]

    def docs(self, trees: Sequence[Tree], view: str, rng: Random) -> Iterator[Doc]:
        vocab, remaining = self.component.vocab, iter(trees)
        while group := list(islice(remaining, rng.randint(*_DOCUMENT_SENTENCES))):
            if view == TOKENS:
                yield from (Doc(vocab, list(tree.words)) for tree in group)
                continue
            for together in [group] if rng.random() < _TOGETHER else [[tree] for tree in group]:
                yield doc_of(vocab, as_read(together, self.lang, rng))


def file_of(folder: Path, fingerprint: str, view: str, trees: Sequence[Tree]) -> Path:
    words = "\n".join(" ".join(tree.words) for tree in trees)
    key = hashlib.sha256(f"{fingerprint} {view} {words}".encode("utf-8", "replace")).hexdigest()
    return folder / "states" / f"{key[:20]}.npy"


def stored_passages(
    encoder: Encoder, trees: Sequence[Tree], view: str, folder: Path
) -> list[Passage]:
    """A passage for each tree, with its states in half precision."""
    parts = [trees[first : first + FILE_TREES] for first in range(0, len(trees), FILE_TREES)]
    fingerprint, passages = encoder.fingerprint, []
    files = [(file_of(folder, fingerprint, view, part), part) for part in parts]
    done = sum(len(part) for path, part in files if path.exists())
    with closing(Meter("states", len(trees), done, "tree")) as meter:
        for path, part in files:
            if not path.exists():
                states = encoder.states(list(encoder.docs(part, view, Random(path.name))))
                remove_scratch(path)
                with atomic_file(path) as stream:
                    np.save(stream, np.concatenate(states).clip(-6e4, 6e4).astype(np.float16))
                meter.advance(len(part))
            stored = np.load(path, mmap_mode="r")
            offset, width = stored.offset, stored.shape[1]
            del stored  # Windows cannot delete a file that is mapped
            for tree in part:
                passages.append(Passage([tree], StoredRows(path, offset, (len(tree.words), width))))
                offset += len(tree.words) * width * np.float16().itemsize
    return passages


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
        return [Passage([tree], its_states) for tree, its_states in zip(trees, states, strict=True)]


def _zeros(layer: Any) -> Ragged:
    return Ragged(layer.dataXd * 0, layer.lengths)
