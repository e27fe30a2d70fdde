"""How well induced categories agree with a reference (Theeramunkong & Okumura 1996)."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from math import comb
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files import read_lines, source_name
from ..grammar.grammar import Grammar, Merge
from ..induction.clustering import groups_after
from ..maths import entropy_in_nats
from ..trees.tree import Tree
from .groups import Group

#: A bracket type whose children are all words, as their tags.
TagType = tuple[str, ...]
N_TYPES = 51


class GroupingQuality(NamedTuple):
    """Positive and negative recall and precision over pairs, their averages, and F."""

    PR: float
    PP: float
    NR: float
    NP: float
    AR: float
    AP: float
    F: float


def grouping_quality(system: Sequence[Hashable], reference: Sequence[Hashable]) -> GroupingQuality:
    """Of all pairs, `a` are together in both, `b` in the system only, `c` in the reference only."""

    def together(groups: Sequence[Hashable]) -> int:
        return sum(comb(size, 2) for size in Counter(groups).values())

    def share(part: int, rest: int) -> float:
        return part / (part + rest) if part + rest else 1.0

    a = together(list(zip(system, reference, strict=True)))
    b, c = together(system) - a, together(reference) - a
    d = comb(len(system), 2) - a - b - c
    pr, pp, nr, npp = share(a, c), share(a, b), share(d, b), share(d, c)
    return GroupingQuality(pr, pp, nr, npp, (pr + nr) / 2, (pp + npp) / 2, share(2 * a, b + c))


def quality_by_step(
    merges: Sequence[Merge], reference: Sequence[Hashable | None]
) -> list[GroupingQuality]:
    """After 0, 1, ... merges, over the leaves that have a reference group."""
    known = [leaf for leaf, group in enumerate(reference) if group is not None]
    steps = (groups_after(merges, len(reference), step) for step in range(len(merges) + 1))
    return [grouping_quality([g[i] for i in known], [reference[i] for i in known]) for g in steps]


def purity(categories: Sequence[int], labels: Sequence[str]) -> float:
    """The share of brackets that have their category's commonest label. -1 is no category."""
    best: Counter[int] = Counter()
    for (category, _), count in Counter(zip(categories, labels, strict=True)).items():
        best[category] = max(best[category], count * (category >= 0))
    return best.total() / len(labels)


def v_measure(categories: Sequence[int], labels: Sequence[str]) -> float:
    """The harmonic mean of homogeneity and completeness (Rosenberg & Hirschberg 2007)."""
    one, other, joint = (
        entropy_in_nats(np.array(list(Counter(values).values())))
        for values in (categories, labels, zip(categories, labels, strict=True))
    )
    return 2 * (one + other - joint) / (one + other) if one + other else 1.0


def node_labels(trees: Sequence[Tree]) -> list[str]:
    """The innermost label of each node of two words or more, which is the one over its children."""
    return [chain[-1] for tree in trees for (i, j), chain in tree.chains().items() if j - i > 1]


def treebank_grouping(trees: Sequence[Tree], n_types: int = N_TYPES) -> dict[TagType, str]:
    """The commonest tag-only types, commonest first, each with its commonest label.

    One-word phrases count as words. Of a chain of labels the innermost is taken,
    since that is the one over the words.
    """
    labels: dict[TagType, Counter[str]] = {}
    for tree in trees:
        bare, chains = tree.without_labels(), tree.chains()
        for (start, end, _), children in zip(bare.brackets, bare.child_nodes(), strict=True):
            if max(children) < 0 and (label := chains[start, end][-1]):
                labels.setdefault(tree.tags[start:end], Counter())[label] += 1
    commonest = sorted(labels, key=lambda tags: (-labels[tags].total(), tags))[:n_types]
    return {tags: labels[tags].most_common(1)[0][0] for tags in commonest}


def read_grouping(path: Path) -> dict[TagType, str]:
    """Lines such as `NP: DT JJ NN`, or with a tab or `->` after the group's name."""
    groups: dict[TagType, str] = {}
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.startswith("#"):
            continue
        name, *tags = line.split()
        name, kind = name.removesuffix(":"), tuple(tags[1:] if tags[:1] == ["->"] else tags)
        if len(kind) < 2 or groups.setdefault(kind, name) != name:
            cause = "write a group's name and then two tags or more, and each type once"
            raise InputError(cause, source_name(path), number)
    return groups


def grammar_quality(
    grammar: Grammar, reference: Mapping[TagType, str], groups: Sequence[Group] = ()
) -> tuple[GroupingQuality, int]:
    """The grammar's own grouping of the reference's types, and how many of them it has.

    It is by `groups` if there are any, and else by the categories' names.
    """
    names = dict(enumerate(grammar.names)) | {c: g.name for g in groups for c in g.categories}
    types = {tags: grammar.bracket_type(grammar.encode(tags).tolist()) for tags in reference}
    shared = [tags for tags in reference if types[tags] in grammar.category_of]
    its_names = [names[grammar.category_of[types[tags]]] for tags in shared]
    return grouping_quality(its_names, [reference[tags] for tags in shared]), len(shared)
