"""The brackets of a corpus, without their labels: all that acquisition sees."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, count_pairs
from ..grammar.generalisation import Generalisation, punctuation_tags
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
    #: Each node's parent, or -1.
    parents: Sequence[int]
    #: The tags of punctuation. This is all that is taken from the words.
    punctuation: frozenset[str] = frozenset()
    generalisation: Generalisation | None = None

    @classmethod
    def of(cls, trees: Sequence[Tree], tags: tuple[str, ...] | None = None) -> "Bracketing":
        punctuation = frozenset() if tags else punctuation_tags(trees)
        tags = tags or tag_inventory(trees)
        text = TagText.of(trees, tags)
        starts, ends, parents = array("i"), array("i"), array("i")
        children: list[tuple[int, ...]] = []
        for offset, tree in zip(text.offsets.tolist(), trees, strict=False):
            extents = [e for e in dict.fromkeys(b[:2] for b in tree.brackets) if e[1] - e[0] > 1]
            words = (~text.tag_ids[offset : offset + len(tree.words)]).tolist()
            own_children, own_parents = _links(extents, words, len(children))
            children += own_children
            parents.extend(own_parents)
            starts.extend([offset + start for start, _ in extents])
            ends.extend([offset + end for _, end in extents])
        spans = np.array(starts, np.int32), np.array(ends, np.int32)
        return cls(tags, text, *spans, children, parents, punctuation)

    @classmethod
    def under(cls, grammar: Grammar, trees: Sequence[Tree]) -> "Bracketing":
        """With a grammar's tags, and its way of telling bracket types apart."""
        return replace(cls.of(trees, grammar.tags), generalisation=grammar.generalisation)

    def generalised(self) -> "Bracketing":
        return replace(self, generalisation=Generalisation.of(self.tags, self.punctuation))

    def __len__(self) -> int:
        return len(self.children)

    @cached_property
    def contexts(self) -> Array:
        return self.text.contexts(self.starts, self.ends)

    def bracket_type(self, node: int, categories: Sequence[int]) -> tuple[int, ...]:
        """The symbols of a node's children, all of which must have a category."""
        first = len(self.tags)
        symbols = [~c if c < 0 else first + categories[c] for c in self.children[node]]
        return self.generalisation(symbols) if self.generalisation else tuple(symbols)

    def categories_by_rule(self, grammar: Grammar) -> Array:
        """Each node's category, where the grammar has rules for it and for all below it."""
        categories = [NO_CATEGORY] * len(self)
        for node in reversed(range(len(self))):
            if all(child < 0 or categories[child] >= 0 for child in self.children[node]):
                bracket_type = self.bracket_type(node, categories)
                categories[node] = grammar.category_of.get(bracket_type, NO_CATEGORY)
        return np.array(categories, int)


def _links(
    extents: Sequence[tuple[int, int]], words: list[int], first: int
) -> tuple[list[tuple[int, ...]], list[int]]:
    """The children and the parent of one tree's extents, which are numbered from `first`."""
    children: list[tuple[int, ...]] = [()] * len(extents)
    parents = [-1] * len(extents)
    #: For each position, the largest finished node that starts there, and where that ends.
    tops, top_ends = list(words), list(range(1, len(words) + 1))
    for node in reversed(range(len(extents))):
        start, end = extents[node]
        inner, position = [], start
        while position < end:
            inner.append(child := tops[position])
            if child >= 0:
                parents[child - first] = first + node
            position = top_ends[position]
        children[node], tops[start], top_ends[start] = tuple(inner), first + node, end
    return children, parents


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
        generalisation=bracketing.generalisation,
    )
    return Derivations(grammar, bracketing, final, rule_ids)
