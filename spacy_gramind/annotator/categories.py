"""The grammar's categories as the page shows them, with the user's own phrases."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..grammar.grammar import Grammar
from ..induction.acquisition import categorise
from ..induction.bracketing import Bracketing
from ..trees.tree import Tree
from ..workbench.description import describe

_CATEGORIES, _RULES, _PHRASES, _PHRASE_WORDS = 30, 3, 4, 8


class Category(NamedTuple):
    #: The name that it was induced with.
    key: str
    #: The label that most of its brackets have, which may be none.
    label: str
    size: int
    rules: list[str]
    phrases: list[str]
    #: Its brackets, each as its tree's number, start and end.
    members: list[tuple[int, int, int]]


def categories_in(grammar: Grammar, trees: Sequence[Tree]) -> list[Category]:
    """Commonest first. The trees have the grammar's tags."""
    owners = iter(categorise(Bracketing.under(grammar, trees), grammar))
    members: list[list[tuple[int, int, int]]] = [[] for _ in grammar.categories]
    labels = [Counter[str]() for _ in grammar.categories]
    for number, tree in enumerate(trees):
        for (start, end), chain in tree.chains().items():
            if end - start > 1:
                members[owner := next(owners)].append((number, start, end))
                labels[owner][chain[-1]] += 1
    usual = [max(counts, key=counts.__getitem__, default="") for counts in labels]
    names = [
        *grammar.tags,
        *(f"[{a or b}]" for a, b in zip(usual, grammar.categories, strict=True)),
    ]
    found = []
    for described, label, own in zip(describe(grammar), usual, members, strict=True):
        rules = (" ".join(names[child] for child in rule.children) for rule in described.rules)
        short = [m for m in own if m[2] - m[1] <= _PHRASE_WORDS] or sorted(own, key=_length)[:1]
        spread = short[:: max(len(short) // _PHRASES, 1)]
        phrases = (" ".join(trees[number].words[start:end]) for number, start, end in spread)
        shown = list(dict.fromkeys(rules))[:_RULES], list(dict.fromkeys(phrases))[:_PHRASES]
        found.append(Category(described.own_name, label, len(own), *shown, own))
    return sorted((c for c in found if c.size), key=lambda c: -c.size)[:_CATEGORIES]


def _length(member: tuple[int, int, int]) -> int:
    return member[2] - member[1]
