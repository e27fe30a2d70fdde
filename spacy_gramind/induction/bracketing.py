"""The brackets of a corpus, without their labels: all that acquisition sees."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, count_pairs
from ..grammar.grammar import Grammar, Round, Rule
from ..grammar.names import name_categories
from ..trees.tree import Tree
from .contexts import TagText, tag_inventory

NO_CATEGORY = -1


@dataclass(frozen=True, eq=False)
class Bracketing:
    """One node for each distinct extent of two words or more, in preorder."""

    tags: tuple[str, ...]
    text: TagText
    starts: Array
    ends: Array
    #: For each node, its children: a node's index, or `~tag` for a word.
    children: list[tuple[int, ...]]

    @classmethod
    def of(cls, trees: Sequence[Tree], tags: tuple[str, ...] | None = None) -> "Bracketing":
        tags = tags or tag_inventory(trees)
        text = TagText.of(trees, tags)
        tag_ids = text.tag_ids.tolist()
        extents: list[tuple[int, int]] = []
        children: list[tuple[int, ...]] = []
        for offset, tree in zip(text.offsets.tolist(), trees, strict=False):
            bare, first = tree.without_labels(), len(extents)
            extents += [(offset + start, offset + end) for start, end, _ in bare.brackets]
            children += [
                tuple(first + n if n >= 0 else ~tag_ids[offset + ~n] for n in nodes)
                for nodes in bare.child_nodes()
            ]
        starts, ends = np.array(extents, np.int32).reshape(-1, 2).T.copy()
        return cls(tags, text, starts, ends, children)

    def __len__(self) -> int:
        return len(self.children)

    @cached_property
    def contexts(self) -> Array:
        return self.text.contexts(self.starts, self.ends)

    @cached_property
    def parents(self) -> list[int]:
        """Each node's parent, or -1."""
        parents = [-1] * len(self)
        for node, children in enumerate(self.children):
            for child in children:
                if child >= 0:
                    parents[child] = node
        return parents

    def bracket_type(self, node: int, categories: Sequence[int]) -> tuple[int, ...]:
        """The symbols of a node's children, all of which must have a category."""
        first = len(self.tags)
        return tuple(
            ~child if child < 0 else first + categories[child] for child in self.children[node]
        )


@dataclass(frozen=True, eq=False)
class Derivations:
    """A grammar, and the category and rule that it gives each node of a corpus."""

    grammar: Grammar
    bracketing: Bracketing
    categories: Array
    #: -1 where the node has no category.
    rules: Array


def read_off_grammar(
    bracketing: Bracketing, categories: Sequence[int], rounds: Sequence[Round] = ()
) -> Derivations:
    """Count the rules of a categorised corpus. Categories are renumbered by frequency."""
    given = np.array(categories, np.int64)
    sizes = np.bincount(given[given >= 0])
    order = np.argsort(-sizes, kind="stable")
    # The extra last entry keeps NO_CATEGORY as it is.
    renumber = np.append(np.argsort(order), NO_CATEGORY)
    final = renumber[given]
    as_list = final.tolist()
    uses: dict[tuple[int, tuple[int, ...]], list[int]] = {}
    for node in np.flatnonzero(final >= 0).tolist():
        uses.setdefault((as_list[node], bracketing.bracket_type(node, as_list)), []).append(node)
    rules = sorted(
        (Rule(*key, len(nodes)) for key, nodes in uses.items()),
        key=lambda rule: (rule.category, -rule.frequency, rule.children),
    )
    rule_ids = np.full(len(bracketing), -1)
    for number, rule in enumerate(rules):
        rule_ids[uses[rule.category, rule.children]] = number
    tags = bracketing.tags
    symbols = [*range(len(tags)), *(renumber[:-1] + len(tags)).tolist()]
    grammar = Grammar(
        tags,
        name_categories(tags, rules, int(np.count_nonzero(sizes))),
        tuple(rules),
        count_pairs(final[final >= 0], bracketing.contexts[final >= 0]),
        tuple(
            r._replace(leaves=tuple(tuple(symbols[s] for s in leaf) for leaf in r.leaves))
            for r in rounds
        ),
    )
    return Derivations(grammar, bracketing, final, rule_ids)
