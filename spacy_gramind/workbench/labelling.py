"""Write a grammar's categories onto a treebank's brackets."""

from collections.abc import Sequence

from ..errors import GramindError
from ..grammar.grammar import Grammar
from ..induction.acquisition import categorise
from ..induction.bracketing import Bracketing
from ..trees.tree import Bracket, Tree


def label_trees(grammar: Grammar, trees: Sequence[Tree]) -> list[Tree]:
    """The same words, tags and extents of two words or more, under the categories' names."""
    tags = [tag for tree in trees for tag in tree.tags]
    if sum(tag in grammar.tag_ids for tag in tags) < len(tags) / 2:
        raise GramindError("Most of the treebank's tags are not those that the grammar has")
    names = (grammar.names[c] for c in categorise(Bracketing.under(grammar, trees), grammar))
    return [
        Tree(
            t.words,
            t.tags,
            tuple(Bracket(i, j, next(names)) for i, j, _ in t.without_labels().brackets),
        )
        for t in trees
    ]
