"""Coarse groups of categories, for people to read and name. They are found without labels.

The chart wants fine categories, such as subjects apart from objects, where a linguist wants
one noun phrase. So categories are merged by three tags: the one before their phrases, their
first, and the first of their last child. Each merge loses the least information about those.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import GramindError
from ..grammar.grammar import Grammar, Merge
from ..induction.clustering import groups_after

#: By default there are the fewest groups that keep this share of the information, or this many.
KEPT_INFORMATION, MAX_GROUPS = 0.8, 16
#: The mark that follows the name of a group's commonest category, to make the group's name.
GROUP_MARK = "+"
#: Noun phrases begin in many ways, so the first tag counts for less than the other two.
_FIRST_TAG_WEIGHT = 0.25
#: A category weighs its frequency to this power. At 1, the commonest would never merge.
_FREQUENCY_POWER = 0.2
#: Tags count as one if they begin with the same so many letters, as NN and NNS do.
_TAG_LETTERS = 2


class Group(NamedTuple):
    name: str
    #: Commonest first.
    categories: list[int]
    frequency: int


def _first_tags(grammar: Grammar) -> Floats:
    """(symbols, tags): the probability that a symbol's words begin with each tag."""
    owners, _, offsets, children = grammar.table
    n_tags, n_categories = len(grammar.tags), len(grammar.categories)
    step = np.zeros((n_categories, grammar.n_symbols))
    np.add.at(step, (owners, children[offsets[:-1]]), grammar.rule_probabilities)
    # Just under 1, so that a category that only ever begins with itself has a solution too.
    recursion = np.eye(n_categories) - 0.999 * step[:, n_tags:]
    return np.vstack([np.eye(n_tags), np.linalg.solve(recursion, step[:, :n_tags]).clip(0)])


def _profiles(grammar: Grammar) -> Floats:
    """(categories, 3, kinds of tag): the distributions of the three tags."""
    owners, frequencies, offsets, children = grammar.table
    n_tags, firsts = len(grammar.tags), _first_tags(grammar)
    before = np.zeros((len(grammar.categories), n_tags))
    categories, contexts, counts = grammar.context_counts.T
    np.add.at(before, (categories, contexts // n_tags), counts)
    last_children = np.zeros((len(grammar.categories), grammar.n_symbols))
    np.add.at(last_children, (owners, children[offsets[1:] - 1]), frequencies)
    stand_ins = grammar.generalisation.stand_ins if grammar.generalisation else range(n_tags)
    _, kinds = np.unique([grammar.tags[t][:_TAG_LETTERS] for t in stand_ins], return_inverse=True)
    by_tag = np.stack([before, firsts[n_tags:], last_children @ firsts], axis=1)
    profiles = by_tag @ np.eye(kinds.max() + 1)[kinds] + 1e-12
    return profiles / profiles.sum(axis=2, keepdims=True)


def _entropy(masses: Floats) -> Floats:
    """Of (..., 3, kinds of tag): the three entropies' weighted sum, times the mass."""
    shares = masses / masses.sum(axis=-1, keepdims=True)
    return -(masses * np.log(shares)).sum(axis=-1) @ [1, _FIRST_TAG_WEIGHT, 1]


def _merges(grammar: Grammar) -> list[Merge]:
    """Down to one group, each with the information that it loses."""
    masses = _profiles(grammar) * (grammar.category_counts[:, None, None] + 1) ** _FREQUENCY_POWER
    size = len(masses)

    def losses_with(row: int) -> Floats:
        return _entropy(masses[row] + masses) - _entropy(masses[row]) - _entropy(masses)

    losses = np.array([losses_with(row) for row in range(size)])
    np.fill_diagonal(losses, np.inf)
    numbers, merges = list(range(size)), []
    for step in range(size - 1):
        kept, absorbed = divmod(int(losses.argmin()), size)
        merges.append(Merge(numbers[kept], numbers[absorbed], float(losses[kept, absorbed])))
        numbers[kept] = size + step
        masses[kept] += masses[absorbed]
        losses[absorbed] = losses[:, absorbed] = np.inf
        losses[kept] = losses[:, kept] = np.where(losses[kept] < np.inf, losses_with(kept), np.inf)
    return merges


def find_groups(grammar: Grammar, number: int | None = None) -> list[Group]:
    """Commonest first. A grammar has no more groups than categories."""
    merges, size = _merges(grammar), len(grammar.categories)
    if number is None:
        lost = np.cumsum([0, *(merge.entropy_step for merge in merges)])
        number = min(size + 1 - int((lost <= (1 - KEPT_INFORMATION) * lost[-1]).sum()), MAX_GROUPS)
    owners, counts = (
        np.array(groups_after(merges, size, max(size - number, 0))),
        grammar.category_counts,
    )
    groups = []
    for group in range(owners.max() + 1):
        members = sorted(np.flatnonzero(owners == group).tolist(), key=lambda c: -counts[c])
        name = grammar.categories[members[0]] + GROUP_MARK
        groups.append(Group(name, members, int(counts[members].sum())))
    return sorted(groups, key=lambda group: -group.frequency)


def names_by_category(
    grammar: Grammar, names: Mapping[str, str], number: int | None = None
) -> dict[str, str]:
    """Spell out the names of groups. A category that is named by itself keeps that name."""
    groups = {group.name: group for group in find_groups(grammar, number)}
    spelled_out: dict[str, str] = {}
    for old, new in names.items():
        if old in groups:
            spelled_out |= {grammar.categories[c]: new for c in groups[old].categories}
        elif old.endswith(GROUP_MARK):
            raise GramindError(
                f"None of the grammar's {len(groups)} groups is {old!r}. Give the same --groups "
                "as to `gramind grammar`."
            )
    return spelled_out | {old: new for old, new in names.items() if old not in groups}
