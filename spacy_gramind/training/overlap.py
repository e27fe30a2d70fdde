"""Keep the text that a model is scored on out of what it learns from."""

import unicodedata
from collections.abc import Iterable, Iterator

from ..trees.tree import Tree

#: About nine English words, or fourteen Japanese characters.
_SHARED_BYTES = 40


def _letters(tree: Tree) -> bytes:
    """The same however the text was tokenized, and whatever its case and its marks."""
    text = unicodedata.normalize("NFKC", "".join(tree.words)).casefold()
    return "".join(filter(str.isalnum, text)).encode()


def _runs(letters: bytes) -> Iterator[bytes]:
    """A short sentence is one run."""
    starts = range(max(len(letters) - _SHARED_BYTES, 0) + 1)
    return (letters[start : start + _SHARED_BYTES] for start in starts)


def without_overlap(trees: Iterable[Tree], held_out: Iterable[Tree]) -> list[Tree]:
    """The trees that neither equal a held-out sentence nor share a long run of letters with one."""
    known = {run for tree in held_out for run in _runs(_letters(tree))}
    return [tree for tree in trees if not known or known.isdisjoint(_runs(_letters(tree)))]
