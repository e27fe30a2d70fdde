"""The trees that trainers are given, in passages and batches, with any states and guessed tags."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..annotation.words import Documents
from ..arrays import Array
from ..trees.sentences import Column, Sentences
from ..trees.tree import Tree


@dataclass(frozen=True, slots=True)
class StoredRows:
    """Rows of half-precision numbers in a file, which is open only while NumPy reads them."""

    path: Path
    offset: int
    shape: tuple[int, int]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        count = self.shape[0] * self.shape[1]
        return np.fromfile(self.path, np.float16, count, offset=self.offset).reshape(self.shape)


@dataclass(slots=True)
class Passage:
    """Sentences that are read together. Its length is in words, as a batcher needs."""

    trees: Sequence[Tree]
    #: (words, width), from a frozen encoder.
    states: Array | StoredRows | None = None
    #: A tagger's tags for the words, mistakes and all, for the parser's network to read.
    guesses: Sequence[str] | None = None
    _length: int = field(init=False)

    def __post_init__(self) -> None:
        self._length = sum(len(tree.words) for tree in self.trees)

    def __len__(self) -> int:
        return self._length


@dataclass
class Batch:
    passages: Sequence[Passage]
    #: Has a row of states for each word, if the trainers listen to an encoder.
    documents: Documents | None = None
    #: Passes the trainers' gradient on to an encoder that is being tuned.
    finish: Callable[[], None] = lambda: None

    @classmethod
    def of(cls, passages: Sequence[Passage]) -> "Batch":
        states = [passage.states for passage in passages if passage.states is not None]
        return cls(passages, Documents((), np.concatenate(states, dtype="f")) if states else None)

    @property
    def trees(self) -> list[Tree]:
        return [tree for passage in self.passages for tree in passage.trees]

    def sentences(self) -> Sentences:
        trees, rows = self.trees, np.arange(sum(map(len, self.passages)))
        sentences = replace(Sentences.of(trees), documents=self.documents, rows=rows)
        if not any(passage.guesses for passage in self.passages):
            return sentences
        values, ids = Column.of(
            tag
            for passage in self.passages
            for tag in passage.guesses or (tag for tree in passage.trees for tag in tree.tags)
        )
        return replace(sentences, tags=Column(values, ids))
