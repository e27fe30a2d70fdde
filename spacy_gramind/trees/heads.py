"""Head words, for trees without dependency arcs.

A child with a head edge heads its phrase. Otherwise the rules for the tree's treebank decide. A
phrase with any other label, such as an induced category, is headed by the kind of word that it is
most likely about.
"""

import warnings
from functools import cache

from ..errors import GramindWarning
from ..spelling import bare_label
from ..tree_like import TreeLike
from .head_rules import ANY, NOUNS, PENN, TABLES, VERBS, HeadRule, HeadTable

_HEAD_EDGES = frozenset({"HD", "hd"})
_COORDINATORS = frozenset({"CC", "CCONJ", "CONJP"})


def head_position(tree: TreeLike) -> int:
    """The position of the word that heads the tree.

    >>> from spacy_gramind import Tree
    >>> head_position(Tree.from_string("(NP (NP (DT a) (NN cup)) (PP (IN of) (NN tea)))"))
    1
    """
    return (_heads(tree)[0] or [0])[0]


def head_children(tree: TreeLike) -> list[int]:
    """For each bracket, which of its children heads it, counted from 0."""
    return _heads(tree)[1]


def _table_for(tree: TreeLike) -> HeadTable:
    """Return the table that knows most of the tree's tags and labels. Penn's wins a tie."""
    tags, labels = set(tree.tags), {bare_label(bracket.label) for bracket in tree.brackets}
    if tags <= PENN.tags and labels <= PENN.rules.keys():
        return PENN
    best = max(
        TABLES, key=lambda table: 2 * len(tags & table.tags) + len(labels & table.rules.keys())
    )
    if 2 * len(tags & best.tags) < len(tags - {""}):
        _warn_once()
        return PENN
    return best


@cache
def _warn_once() -> None:
    warnings.warn(
        "There are no head rules for some of these labels and tags, so their heads are guessed as "
        "for English. The rules cover the Penn Treebank, Sequoia, TIGER, Alpino, ICON and Keyaki.",
        GramindWarning,
        2,
    )


def _heads(tree: TreeLike) -> tuple[list[int], list[int]]:
    heads, choices = [0] * len(tree.brackets), [0] * len(tree.brackets)
    children, table = tree.child_nodes(), _table_for(tree)
    names = [bare_label(bracket.label) for bracket in tree.brackets]
    for index in reversed(range(len(heads))):
        nodes = children[index]
        words = [~node if node < 0 else heads[node] for node in nodes]
        labels = [tree.tags[~n] if n < 0 else names[n] for n in nodes]
        edges = [i for i, n in enumerate(nodes) if not _HEAD_EDGES.isdisjoint(tree.functions_of(n))]
        choice: int | None
        if edges:
            choice = edges[0]
        elif rule := table.rules.get(names[index]):
            choice = _by_label(rule, labels)
        else:
            tags = [tree.tags[word] for word in words]
            is_english = table is PENN and 2 * sum(map(PENN.tags.__contains__, tags)) >= len(tags)
            if not is_english and len(nodes) > 1 and names[index]:
                _warn_once()
            choice = _by_head_tags(tags, nodes)
        if choice is None:
            real = [i for i, w in enumerate(words) if any(map(str.isalnum, tree.words[w]))]
            choice = real[0] if real else 0
        heads[index], choices[index] = words[choice], choice
    return heads, choices


def _by_label(rule: HeadRule, labels: list[str]) -> int | None:
    for group in rule.groups:
        matches = [i for i, label in enumerate(labels) if label in group]
        if not matches:
            continue
        # Of phrases in apposition or of conjuncts, the first is the head.
        if rule.from_left or "NP" in group:
            return matches[0]
        joints = [i for i, label in enumerate(labels) if label in _COORDINATORS]
        before = [i for i in matches if joints and i < joints[0]]
        return (before or matches)[-1]
    return None


def _by_head_tags(tags: list[str], nodes: list[int]) -> int | None:
    nouns = NOUNS.split()
    if tags[0] in ("IN", "TO", "ADP") and nodes[0] < 0:
        return 0
    finite = [i for i, tag in enumerate(tags) if tag in ("VBD", "VBZ", "VBP", "MD")]
    verb_follows = any(tag in ("VERB", "AUX") for tag in tags[1:])
    if finite and not (nodes[0] >= 0 and tags[0] in VERBS.split()):
        return finite[0]
    if not verb_follows and tags[0] not in VERBS.split():
        bare = [i for i, tag in enumerate(tags) if tag in nouns and nodes[i] < 0]
        inner = [i for i, tag in enumerate(tags) if tag in nouns]
        if inner:
            return bare[-1] if bare else inner[0]
    return _by_label(ANY, tags)
