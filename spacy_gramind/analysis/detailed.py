"""The counts that come from the clauses: the finer ones, and those for other label sets."""

from collections.abc import Iterator, Sequence

from ..view import TreeView
from .clauses import Found
from .english import BE, GET, plain

_KINDS = {"relative": "REL", "complement": "COMP", "adverbial": "ADV"}
CLAUSE_COUNTS = tuple(f"{name}_{form}" for name in _KINDS.values() for form in ("FIN", "NONFIN"))
ENGLISH_COUNTS = ("PASS", "N_ADJ", "N_NOUN", "N_PP")
_NOUNS, _ADJECTIVES = (
    frozenset({"NN", "NNS", "NNP", "NNPS"}),
    frozenset({"JJ", "JJR", "JJS", "ADJP"}),
)
Counted = tuple[str, int, int]


def basic_counts(clauses: Sequence[Found]) -> Iterator[Counted]:
    """As in L2SCA, a verbless sentence is a clause. Where none is marked finite, all count."""
    for clause in clauses:
        is_main = clause.kind == "main"
        if is_main or clause.finite is not False:
            yield "C", clause.start, clause.end
            if not is_main or clause.holder is None:
                yield "T" if is_main else "DC", clause.start, clause.end


def clause_counts(clauses: Sequence[Found]) -> Iterator[Counted]:
    for clause in clauses:
        if clause.kind != "main" and clause.finite is not None:
            yield (
                f"{_KINDS[clause.kind]}_{'FIN' if clause.finite else 'NONFIN'}",
                clause.start,
                clause.end,
            )


def english_counts(view: TreeView) -> Iterator[Counted]:
    for node, label in enumerate(view.labels):
        if label == "VP" and _is_passive(view, node):
            yield "PASS", *view.extent(node)
        elif label in ("NP", "NML", "WHNP"):
            yield from ((name, *view.extent(child)) for name, child in _modifiers(view, node))


def _is_passive(view: TreeView, node: int) -> bool:
    """A past participle's own phrase, under a form of `be` or `get`."""
    names = [view.label(child) for child in view.children(node)]
    if "VBN" not in names or "VP" in names:
        return False
    while (node := view.parents[node]) >= 0 and view.labels[node] in ("VP", "SQ", "SINV"):
        words = [~child for child in view.children(node) if child < 0]
        if verbs := [word for word in words if view.tags[word].startswith("VB")]:
            # Before a participle, 's is as often `has`. It counts only before `by`.
            helper = plain(view.words[verbs[0]])
            has_doer = "by" in view.words[verbs[0] : view.ends[node]]
            return helper in BE | GET and (helper != "'s" or has_doer)
    return False


def _modifiers(view: TreeView, node: int) -> Iterator[tuple[str, int]]:
    """A name of several words has no modifier, and nor has one conjunct for the next."""
    children = view.children(node)
    names = [view.label(child) for child in children]
    for number, (child, name) in enumerate(zip(children, names, strict=True)):
        later = names[number + 1 :]
        if name == "PP" and number:
            yield "N_PP", child
        elif name in _ADJECTIVES and not _NOUNS.isdisjoint(later):
            yield "N_ADJ", child
        elif (name in _NOUNS or name == "NML") and later[:1] and later[0] not in (",", "CC", "POS"):
            is_name = name.startswith("NNP") and later[0].startswith("NNP")
            if not is_name and not _NOUNS.isdisjoint(later):
                yield "N_NOUN", child
