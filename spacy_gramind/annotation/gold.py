"""Gold trees from training examples, and their alignment with predicted tokens."""

from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..arrays import Array
from ..ragged import offsets_of
from ..trees.tree import Tree
from .index import TreeIndex
from .spans import SPANS_KEY
from .words import DocWords


class GoldSentence(NamedTuple):
    tree: Tree
    #: The first word's position among the Doc's words.
    start: int


def reference_key(doc: Doc, key: str) -> str | None:
    """Our readers and `gramind convert` write the usual key, whatever key a parser has."""
    return next((candidate for candidate in (key, SPANS_KEY) if candidate in doc.spans), None)


def gold_sentences(
    doc: Doc, tag_attr: str | None = None, key: str = SPANS_KEY
) -> list[GoldSentence]:
    """The sentences of a Doc that have a tree, under `key` or else the usual one.

    By default the tags are those in `tag_`, or in `pos_` if the Doc has no others.
    """
    if (found := reference_key(doc, key)) is None:
        return []
    index = TreeIndex(doc, found)
    tag_attr = tag_attr or ("tag_" if doc.has_annotation("TAG") else "pos_")
    return [
        GoldSentence(index.tree(doc, (start, end), tag_attr, missing=""), start)
        for start, end in index.sentences(doc)
        if (start, end) in index.nodes_at or end - start == 1
    ]


def tagged_sentences(doc: Doc, tag_attr: str) -> list[Tree]:
    """All the sentences of a Doc, without brackets."""
    sentences = DocWords([doc], tag_attr).sentences()
    words, tags, offsets = (sentences.words.strings(), sentences.tags.strings(), sentences.offsets)
    bounds = zip(offsets, offsets[1:], strict=False)
    return [Tree(tuple(words[i:j]), tuple(tags[i:j])) for i, j in bounds]


def word_boundaries(words: list[str]) -> Array:
    """Where each word starts, and the last ends, counting no whitespace."""
    return offsets_of(np.array([len("".join(word.split())) for word in words], int))
