"""The dependency arcs of Docs, sentence by sentence and without whitespace."""

from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np
from spacy.attrs import DEP, HEAD, MORPH, POS

from ..arrays import Array
from ..dependencies.relations import other_scheme
from ..dependencies.words import Word
from ..errors import GramindError
from .words import DocWords

Arcs = tuple[list[Word], list[int]]


def has_arcs(words: DocWords) -> bool:
    """Whether each Doc with words has them."""
    return all(words.docs[owner].has_annotation("DEP") for owner in set(words.owners.tolist()))


def arcs_of(words: DocWords, offsets: Array) -> Iterator[Arcs]:
    """`offsets` are the sentences'. A word whose head is in another sentence is a root."""
    table = np.concatenate([doc.to_array([HEAD, POS, MORPH, DEP]) for doc in words.docs])
    tags, features, relations = (words.column(table[words.rows, i]) for i in (1, 2, 3))
    if signs := other_scheme(relations.values):
        raise GramindError(refusal(signs))
    places = np.full(len(table), -1)
    places[words.rows] = np.arange(len(words))
    above = np.arange(len(table)) + table[:, 0].astype(np.int64)
    rows = above[words.rows]
    for _ in range(len(table) - len(words)):  # a word under whitespace goes to that token's head
        if not (is_under := (places[rows] < 0) & (above[rows] != rows)).any():
            break
        rows[is_under] = above[rows[is_under]]
    lengths = np.diff(offsets)
    firsts, heads = np.repeat(offsets[:-1], lengths), places[rows]
    is_inside = (heads >= firsts) & (heads < firsts + np.repeat(lengths, lengths))
    local = np.where(is_inside & (rows != words.rows), heads - firsts, -1).tolist()
    columns = [column.strings() for column in (words.words, tags, features, relations)]
    return (
        (list(map(Word, count(), *[column[start:end] for column in columns])), local[start:end])
        for start, end in pairwise(offsets.tolist())
    )


def refusal(signs: str) -> str:
    return (
        f"The pipeline's relations, such as {signs}, are not those of Universal Dependencies, so "
        "its arcs give no trees. Use a pipeline that was trained on UD, or train a model on a UD "
        "treebank with `gramind train FILE.conllu`."
    )
