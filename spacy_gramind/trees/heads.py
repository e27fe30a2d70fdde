"""Head words by rule, for trees without dependency arcs.

The table covers Penn Treebank labels. A phrase with any other label, such as
an induced category, is headed by the kind of word that it is most likely about.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol


class Headed(Protocol):
    """The parts of a `Tree` that its heads depend on. The Tree imports this module."""

    @property
    def words(self) -> Sequence[str]: ...
    @property
    def tags(self) -> Sequence[str]: ...
    @property
    def brackets(self) -> Sequence[Any]: ...
    def child_nodes(self) -> list[list[int]]: ...


class HeadRule(NamedTuple):
    """Try each group of labels in turn, scanning the children from one side."""

    from_left: bool
    groups: tuple[frozenset[str], ...]


def _rule(side: str, groups: str) -> HeadRule:
    return HeadRule(side == "left", tuple(frozenset(g.split()) for g in groups.split(">")))


_VERBS = "VBD VBZ VBP VB VBN VBG VERB"
_NOUNS = "NN NNS NNP NNPS NX NOUN PROPN"
_NOMINAL = _rule("right", f"{_NOUNS} > NP > NML PRP PRON > CD QP $ > JJ JJR JJS ADJP > DT")
_CLAUSE = _rule("left", f"VP > {_VERBS} MD AUX > S SINV SQ SBARQ > SBAR > ADJP > NP")
_ANY = _rule(
    "left",
    f"{_VERBS} MD AUX > IN TO ADP > {_NOUNS} PRP PRON > JJ JJR JJS ADJ > CD NUM > RB ADV",
)
HEAD_RULES = {
    "NP": _NOMINAL,
    "NML": _NOMINAL,
    "NX": _NOMINAL,
    "NAC": _NOMINAL,
    "WHNP": _rule("right", f"{_NOUNS} > WHNP NP > WP WDT WP$"),
    "VP": _rule("left", f"{_VERBS} MD AUX TO > VP > ADJP JJ > NP"),
    "S": _CLAUSE,
    "SINV": _CLAUSE,
    "SQ": _rule("left", f"{_VERBS} MD AUX > VP > SQ"),
    "SBARQ": _rule("left", "SQ > S SINV SBARQ > WHNP WHADVP"),
    "SBAR": _rule("left", "IN WHNP WHADVP WHPP WHADJP SCONJ > S SQ SINV SBAR"),
    "PP": _rule("left", "IN TO ADP > VBG VBN RP > PP"),
    "WHPP": _rule("left", "IN TO ADP"),
    "ADJP": _rule("right", f"JJ JJR JJS ADJ > VBN VBG > ADJP > {_NOUNS} QP CD"),
    "WHADJP": _rule("right", "JJ ADJ ADJP > WRB"),
    "ADVP": _rule("right", "RB RBR RBS ADV > ADVP > IN JJ JJR"),
    "WHADVP": _rule("right", "WRB > RB"),
    "QP": _rule("right", "CD NUM > $ NN NNS"),
    "PRT": _rule("right", "RP"),
    "CONJP": _rule("right", "CC > IN RB"),
    "INTJ": _rule("left", "UH INTJ"),
    "FRAG": _rule("left", "S VP > NP > ADJP PP SBAR ADVP"),
}
_COORDINATORS = frozenset({"CC", "CCONJ", "CONJP"})


def head_position(tree: Headed) -> int:
    """The position of the word that heads the tree.

    >>> from spacy_gramind import Tree
    >>> head_position(Tree.from_string("(NP (NP (DT a) (NN cup)) (PP (IN of) (NN tea)))"))
    1
    """
    return (_heads(tree)[0] or [0])[0]


def head_children(tree: Headed) -> list[int]:
    """For each bracket, which of its children heads it, counted from 0."""
    return _heads(tree)[1]


def _heads(tree: Headed) -> tuple[list[int], list[int]]:
    heads, choices = [0] * len(tree.brackets), [0] * len(tree.brackets)
    children = tree.child_nodes()
    for index in reversed(range(len(heads))):
        nodes = children[index]
        words = [~node if node < 0 else heads[node] for node in nodes]
        labels = [tree.tags[~n] if n < 0 else tree.brackets[n].label for n in nodes]
        label = tree.brackets[index].label
        if label in HEAD_RULES:
            choice = _by_label(HEAD_RULES[label], labels)
        else:
            choice = _by_head_tags([tree.tags[word] for word in words], nodes)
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
    nouns = _NOUNS.split()
    if tags[0] in ("IN", "TO", "ADP") and nodes[0] < 0:
        return 0
    finite = [i for i, tag in enumerate(tags) if tag in ("VBD", "VBZ", "VBP", "MD")]
    verb_follows = any(tag in ("VERB", "AUX") for tag in tags[1:])
    if finite and not (nodes[0] >= 0 and tags[0] in _VERBS.split()):
        return finite[0]
    if not verb_follows and tags[0] not in _VERBS.split():
        bare = [i for i, tag in enumerate(tags) if tag in nouns and nodes[i] < 0]
        inner = [i for i, tag in enumerate(tags) if tag in nouns]
        if inner:
            return bare[-1] if bare else inner[0]
    return _by_label(_ANY, tags)
