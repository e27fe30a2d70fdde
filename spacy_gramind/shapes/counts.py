"""Which children stand side by side under which labels in the training trees.

A *shape* is a parent's label with two neighbouring children. The parent's two edges count as
children, and a finite VP differs from other VPs. A shape is *odd* if the training trees have
its pair of children often, but never under that parent. The grammar never sees these counts.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..checks import checked_table, require
from ..spelling import escape
from ..trees.tree import Tree

#: A symbol is a label, a tag in round brackets, or one of these two.
EDGE, OTHER = "()", "(other)"
FINITE_VP = "VP (finite)"
FINITE_TAGS = frozenset({"VBD", "VBP", "VBZ", "MD"})
VERB_TAGS = FINITE_TAGS | {"VB", "VBG", "VBN", "TO"}
#: How often a pair of children must occur before its absence under a parent means anything.
OFTEN = 5
#: Rarer labels and tags than so many are all OTHER, which bounds the table of scores.
_MAX_LABELS, _MAX_TAGS = 60, 120
#: How many observations P(child | parent) is worth against those after one sister.
_BACK_OFF = 2.0

Shape = tuple[str, str, str]


def tag_symbol(tag: str) -> str:
    return f"({tag})"


def label_symbol(label: str, is_finite: bool) -> str:
    """A phrase is finite if its first verb is."""
    return FINITE_VP if is_finite and label == "VP" else escape(label)


def shapes_in(tree: Tree) -> Iterator[Shape]:
    """Yield the shapes of a tree's phrases, but none that has an unlabelled bracket."""
    tags, labels = tree.tags, [escape(label) for *_, label in tree.brackets]
    for node, (start, end, label) in enumerate(tree.brackets):
        if label == "VP":
            verb = next((tag for tag in tags[start:end] if tag in VERB_TAGS), None)
            labels[node] = label_symbol(label, verb in FINITE_TAGS)
    for parent, nodes in zip(labels, tree.child_nodes(), strict=True):
        children = [labels[node] if node >= 0 else tag_symbol(tags[~node]) for node in nodes]
        if parent and all(children):
            yield from ((parent, *pair) for pair in pairwise([EDGE, *children, EDGE]))


@dataclass(frozen=True, eq=False)
class Shapes:
    #: EDGE and OTHER, the labels, and then the tags.
    symbols: tuple[str, ...]
    #: (n, 4): parent, left child, right child, and how often the trees have that shape.
    counts: Ints

    @classmethod
    def of(cls, trees: Iterable[Tree], earlier: "Shapes | None" = None) -> "Shapes":
        seen = Counter(shape for tree in trees for shape in shapes_in(tree))
        if earlier:
            names = earlier.symbols
            for parent, left, right, count in earlier.counts.tolist():
                seen[names[parent], names[left], names[right]] += count
        uses: Counter[str] = Counter()
        for (parent, _, child), count in sorted(seen.items()):
            uses.update({parent: count, child: count})
        ranked = [symbol for symbol, _ in uses.most_common() if symbol not in (EDGE, OTHER)]
        labels, tags = ([s for s in ranked if _is_label(s) == wanted] for wanted in (True, False))
        symbols = (EDGE, OTHER, *labels[:_MAX_LABELS], *tags[:_MAX_TAGS])
        numbers = {symbol: number for number, symbol in enumerate(symbols)}
        rows = [(*(numbers.get(s, 1) for s in shape), n) for shape, n in sorted(seen.items())]
        return cls(symbols, np.array(rows, np.int64).reshape(-1, 4))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    def numbers(self, symbols: Iterable[str]) -> Ints:
        other = self._numbers[OTHER]
        return np.array([self._numbers.get(symbol, other) for symbol in symbols], np.int32)

    @cached_property
    def _table(self) -> Floats:
        """(parents, symbols, symbols). The parents are the symbols before the tags."""
        n_parents = 2 + sum(map(_is_label, self.symbols))
        table = np.zeros((n_parents, len(self.symbols), len(self.symbols)), np.float32)
        np.add.at(table, tuple(self.counts[:, :3].T), self.counts[:, 3])
        return table

    @cached_property
    def _odd(self) -> Any:
        return (self._table == 0) & (self._table.sum(axis=0) >= OFTEN)

    def is_odd(self, tree: Tree) -> bool:
        """Whether a tree has an odd shape."""
        return any(self._odd[tuple(self.numbers(shape))] for shape in shapes_in(tree))

    def scores(self, weight: float, odd_cost: float) -> Floats:
        """float32 (parents, left, right): weighted log P(right | left, parent), less any cost."""
        under = self._table.sum(axis=1, keepdims=True) + 1 / len(self.symbols)
        prior = under / under.sum(axis=2, keepdims=True)
        shares = (self._table + _BACK_OFF * prior) / (
            self._table.sum(axis=2, keepdims=True) + _BACK_OFF
        )
        return (weight * np.log(shares) - odd_cost * self._odd).astype(np.float32)

    def to_dict(self) -> dict[str, Any]:
        return {"symbols": self.symbols, "counts": self.counts}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Shapes":
        symbols: Sequence[str] = stored["symbols"]
        n_labels = sum(map(_is_label, symbols))
        require(tuple(symbols[:2]) == (EDGE, OTHER), "shapes")
        require(n_labels <= _MAX_LABELS and len(symbols) <= 2 + n_labels + _MAX_TAGS, "shapes")
        require(all(map(_is_label, symbols[2 : 2 + n_labels])), "shapes")
        limits = (2 + n_labels, len(symbols), len(symbols), 2**62)
        return cls(tuple(symbols), checked_table(stored["counts"], limits, "shapes"))


def _is_label(symbol: str) -> bool:
    return not symbol.startswith("(")
