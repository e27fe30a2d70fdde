"""Read and write the dependency arcs of Docs. Whitespace tokens are no words here."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, MORPH, POS
from spacy.tokens import Doc

from ..arrays import Array
from ..attachment.head import VAGUE, Arcs
from ..dependencies.relations import other_scheme
from ..dependencies.words import Word
from ..errors import GramindError
from ..ragged import ranks_within
from .words import DocWords

Sentence = tuple[list[Word], list[int]]


def has_arcs(words: DocWords) -> bool:
    """Whether each Doc with words has them."""
    return all(words.docs[owner].has_annotation("DEP") for owner in set(words.owners.tolist()))


def heads_within(words: DocWords, offsets: Array) -> Array:
    """Return the position of each word's head in its sentence, by the sentences' `offsets`.

    A root has -1, and so has a word whose head is in another sentence.
    """
    distances = np.concatenate([doc.to_array(HEAD) for doc in words.docs]).astype(np.int64)
    places = np.full(len(distances), -1)
    places[words.rows] = np.arange(len(words))
    above = np.arange(len(distances)) + distances
    rows = above[words.rows]
    for _ in range(len(above) - len(words)):  # a word under whitespace goes to that token's head
        if not (is_under := (places[rows] < 0) & (above[rows] != rows)).any():
            break
        rows[is_under] = above[rows[is_under]]
    lengths = np.diff(offsets)
    firsts, heads = np.repeat(offsets[:-1], lengths), places[rows]
    is_inside = (heads >= firsts) & (heads < firsts + np.repeat(lengths, lengths))
    return np.where(is_inside & (rows != words.rows), heads - firsts, -1)


def arcs_of(words: DocWords, offsets: Array) -> Iterator[Sentence]:
    """Return each sentence's words and heads, for the conversion to trees."""
    table = np.concatenate([doc.to_array([POS, MORPH, DEP]) for doc in words.docs])
    tags, features, relations = map(words.column, table[words.rows].T)
    if signs := other_scheme(relations.values):
        raise GramindError(refusal(signs))
    heads = heads_within(words, offsets).tolist()
    columns = [column.strings() for column in (words.words, tags, features, relations)]
    return (
        (list(map(Word, count(), *[column[start:end] for column in columns])), heads[start:end])
        for start, end in pairwise(offsets.tolist())
    )


def arcs_in_doc(doc: Doc) -> tuple[tuple[int, str], ...]:
    """Return the arcs of a Doc's words as `Tree.arcs` has them, or none if it has none."""
    if not doc.has_annotation("DEP") or not len(words := DocWords([doc])):
        return ()
    lengths = (sentences := words.sentences()).lengths
    heads = heads_within(words, sentences.offsets)
    distances = np.where(heads < 0, 0, heads - ranks_within(lengths)).tolist()
    return tuple(zip(distances, words.column(doc.to_array(DEP)[words.rows]).strings(), strict=True))


def set_arcs(words: DocWords, arcs: Arcs) -> None:
    """Give the arcs to each Doc that has none. Its sentence boundaries stay as they are."""
    hashes = words.hashes(arcs.names)
    table: Any = np.empty((words.doc_rows[-1], 2), np.int64)
    if len(words) < len(table):
        table[:, 0] = _whitespace_distances(words, words.rows[arcs.distances == 0])
        table[:, 1] = hashes[arcs.names.index(VAGUE)]
    heads = words.rows[np.arange(len(words)) + arcs.distances]
    table[words.rows, 0], table[words.rows, 1] = heads - words.rows, hashes[arcs.relations]
    for doc, (first, stop) in zip(words.docs, pairwise(words.doc_rows), strict=True):
        if first < stop and not doc.has_annotation("DEP"):
            doc.from_array([HEAD, DEP], table[first:stop].view(np.uint64))


def _whitespace_distances(words: DocWords, roots: Array) -> Array:
    """Whitespace hangs from the word before it, or from the root if it opens its sentence."""
    is_start, tokens = words.token_starts(), np.arange(words.doc_rows[-1])
    sentences = is_start.cumsum() - 1
    tops = tokens[is_start]  # a sentence without words keeps its first token
    tops[sentences[roots]] = roots
    last_words = np.full(len(tokens), -1)
    last_words[words.rows] = words.rows
    last_words = np.maximum.accumulate(last_words)
    is_inside = last_words >= tokens[is_start][sentences]
    return np.where(is_inside, last_words, tops[sentences]) - tokens


def refusal(signs: str) -> str:
    return (
        f"The pipeline's relations, such as {signs}, are not those of Universal Dependencies, so "
        "its arcs give no trees. Use a pipeline that was trained on UD, or train a model on a UD "
        "treebank with `gramind train FILE.conllu`."
    )
