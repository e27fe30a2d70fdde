"""The parts of a clause beyond its subject: its verbs, object, negation and antecedent."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..view import Extent, TreeView
from .clauses import Found
from .english import BE, plain
from .tables import Roles

_NEGATIONS = """not n't nt never neither nor cannot nicht nie niemals ne n' pas jamais niet nooit
tidak tak bukan belum jangan no nunca não ない なかっ ず ぬ ん 不 没 没有"""
_NEGATIVE_WORDS = """no none nobody nothing neither kein keine keinen niemand nichts aucun aucune
rien geen niets nadie nada ninguém"""
#: Words that negate a verb, and words that do so from the start of its subject or object.
NEGATIONS, NEGATIVE_WORDS = frozenset(_NEGATIONS.split()), frozenset(_NEGATIVE_WORDS.split())


def _verb_phrases(view: TreeView, roles: Roles, children: Sequence[int]) -> list[int]:
    lists = roles["conjunct"].labels | roles["coordination"].labels

    def is_verbal(node: int) -> bool:
        return view.label(node) in roles["verb"].labels and not roles["clause"].takes(view, node)

    return [
        child
        for child in children
        if child >= 0
        and (
            is_verbal(child)
            or view.labels[child] in lists
            and any(map(is_verbal, view.children(child)))
        )
    ]


def verbs_of(view: TreeView, roles: Roles, clause: Found) -> list[int]:
    """Return the positions of its main verbs, of which it has several if they are coordinated."""
    if clause.verb is None:
        return []
    found, pending = {clause.verb}, _verb_phrases(view, roles, clause.children)
    while pending:
        below = _verb_phrases(view, roles, children := view.children(pending.pop()))
        pending += below
        verbs = [child for child in children if child < 0 and view.tags[~child] in roles.verb_tags]
        if verbs and not below:
            found.add(~verbs[-1])
        # An earlier verb is an auxiliary, unless a conjunction or a comma follows it.
        for child, following in pairwise(children):
            is_joint = roles["conjunction"].takes(view, following) or view.is_wordless(following)
            if is_joint and child in verbs and roles.pos.get(view.tags[~child]) != "AUX":
                found.add(~child)
    return sorted(verb for verb in found if clause.start <= verb < clause.end)


def _levels(view: TreeView, clause: Found) -> Iterator[Sequence[int]]:
    """Yield the children of each phrase from its verb up to its core."""
    if clause.verb is not None:
        node = ~clause.verb
        while (
            node not in clause.children
            and (node := view.above(~node) if node < 0 else view.parents[node]) >= 0
        ):
            if node == clause.top:
                break
            yield view.children(node)
    yield clause.children


def object_of(view: TreeView, roles: Roles, clause: Found) -> int | None:
    """Of two objects, it is the last, as in `gave him a book`. What follows `be` is none."""
    if clause.verb is None or (plain(view.words[clause.verb]) in BE and roles.pos.get("VBZ")):
        return None
    for children in _levels(view, clause):
        if found := [c for c in children if c != clause.subject and roles["object"].takes(view, c)]:
            return found[-1]
    return None


def is_negated(view: TreeView, roles: Roles, clause: Found) -> bool:
    for children in _levels(view, clause):
        for start, end in map(view.extent, children):
            words = [plain(word) for word in view.words[start : min(start + 2, clause.end)]]
            is_adverb = end - start == 1 or words == ["no", "longer"]
            is_negation = is_adverb and words and words[0] in NEGATIONS and view.tags[start] != "UH"
            if is_negation and words[1:] not in (["only"], ["just"], [","]):
                return True
    nouns = (node for node in (clause.subject, object_of(view, roles, clause)) if node is not None)
    return any(plain(view.words[view.start(node)]) in NEGATIVE_WORDS for node in nouns)


def antecedent_of(view: TreeView, roles: Roles, clause: Found) -> Extent | None:
    """Return what a relative clause modifies: its sisters before it, or else those after it."""
    parent = view.parents[clause.top]
    if clause.kind != "relative" or view.labels[parent] not in roles["noun"].labels | {"NML"}:
        return None
    children = view.children(parent)
    place = children.index(clause.top)
    for side in (children[:place], children[place + 1 :]):
        kept = [
            c for c in side if not (view.is_wordless(c) or view.label(c) == view.labels[clause.top])
        ]
        if kept:
            return view.start(kept[0]), view.end(kept[-1])
    return None
