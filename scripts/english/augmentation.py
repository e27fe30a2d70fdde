"""Registers the augmenter that the English configs name. `gramind train --code` loads it."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from spacy.util import registry

from scripts.english.typed import CHANGES, run_on
from spacy_gramind.treebanks.cleaning import with_bare_labels
from spacy_gramind.trees.tree import Tree

#: What people type is short, so longer sentences are left as they are.
_LONGEST_CHANGED, _LONGEST_RUN_ON = 40, 7
_RUN_ON_CHANCE = 0.05


def as_typed(trees: Sequence[Tree], rng: Random) -> Iterator[Tree]:
    """Changed copies of some trees. Their function tags are in their labels."""
    short = [tree for tree in trees if len(tree.words) <= _LONGEST_RUN_ON]
    clauses = [tree for tree in short if tree.label == "S"]
    for tree in trees:
        for change, chance in CHANGES.items() if len(tree.words) <= _LONGEST_CHANGED else ():
            if rng.random() < chance and (changed := change(tree, rng)):
                yield changed
    for tree in short if clauses else ():
        if rng.random() < _RUN_ON_CHANCE:
            yield run_on(tree, rng.choice(clauses), rng)


@registry.augmenters("english.typed.v1")
def make_augmenter() -> Callable[[Sequence[Tree]], Iterator[Tree]]:
    def augment(trees: Sequence[Tree]) -> Iterator[Tree]:
        rng = Random(0)
        short = [
            sentence.with_function_labels()
            for sentence in trees
            if len(sentence.words) <= _LONGEST_CHANGED
        ]
        for tree in as_typed([sentence for sentence in short if sentence.brackets], rng):
            yield with_bare_labels(tree.words, tree.tags, tree.brackets)

    return augment
