"""The phrases that play a role, and the plain noun phrases."""

from collections.abc import Iterator

from ..view import Extent, TreeView
from .clauses import clauses_of
from .english import BE, plain
from .tables import Roles

#: A noun phrase that has only such words is an amount or the like, and no chunk.
_NO_NOUNS = frozenset({"NUM", "SYM", "ADJ", "ADV", "ADP", "PUNCT"})


def playing(view: TreeView, roles: Roles, role: str) -> list[tuple[int, int, int | None]]:
    """Return the start, the end and any node of each phrase that plays the role, outer first."""
    if role in ("clause", "subject"):
        clauses = clauses_of(view, roles)
        if role == "clause":
            return [(clause.start, clause.end, None) for clause in clauses]
        nodes = list(dict.fromkeys(c.subject for c in clauses if c.subject is not None))
    else:
        choices = roles[role]
        nodes = [node for node in range(len(view.labels)) if choices.takes(view, node)]
        nodes += _bare_words(view, roles, role)
    if role == "object" and roles.pos.get("VBZ"):  # what follows `be` is said of the subject
        heads = (view.words[view.starts[max(view.parents[node], 0)]] for node in nodes)
        nodes = [node for node, head in zip(nodes, heads, strict=True) if plain(head) not in BE]
    found = [(*view.extent(node), node if node >= 0 else None) for node in nodes]
    return sorted(found, key=lambda phrase: (phrase[0], -phrase[1]))


def _bare_words(view: TreeView, roles: Roles, role: str) -> list[int]:
    """Some treebanks make no phrase of one word. Their tables name its tags."""
    choices = roles[role]
    if choices.labels.isdisjoint(roles.pos):
        return []
    above = (
        (word, view.above(word)) for word, tag in enumerate(view.tags) if tag in choices.labels
    )
    return [~word for word, node in above if node < 0 or not choices.takes(view, node)]


def chunks_of(view: TreeView, roles: Roles) -> Iterator[Extent]:
    """Noun phrases as far as they hold no larger phrase but a possessor: "the dog's bowl"."""
    larger = {"PRN", *roles["marked clause"].labels, *roles["conjunct"].labels}
    larger = larger.union(
        *(roles[role].labels for role in ("noun", "verb", "preposition", "clause"))
    )
    found = []
    for start, end, node in playing(view, roles, "noun"):
        for run in [(start, end)] if node is None else _plain_runs(view, node, larger):
            first, stop = _trimmed(view, roles, run, is_whole := run == (start, end))
            kinds = {roles.pos.get(tag) if tag != "EX" else "ADV" for tag in view.tags[first:stop]}
            if (
                not kinds.isdisjoint(("NOUN", "PROPN", "PRON"))
                or is_whole
                and not kinds <= _NO_NOUNS
            ):
                found.append((first, stop))
    done = 0
    for first, stop in sorted(found, key=lambda chunk: (chunk[0], -chunk[1])):
        if first >= done:
            yield first, (done := stop)


def _plain_runs(view: TreeView, node: int, larger: set[str]) -> list[Extent]:
    """The stretches of a phrase between the larger phrases inside it."""
    runs, (start, end), inner = [], view.extent(node), node + 1
    while inner < view.following(node):
        stop = view.ends[inner]
        is_possessor = view.tags[stop - 1] == "POS" and stop < end
        if view.labels[inner] not in larger:
            inner += 1
            continue
        if not (is_possessor and _is_plain_possessor(view, inner, larger)):
            runs.append((start, view.starts[inner]))
            start = stop
        inner = view.following(inner)
    return [run for run in (*runs, (start, end)) if run[0] < run[1]]


def _is_plain_possessor(view: TreeView, node: int, larger: set[str]) -> bool:
    inside = range(node + 1, view.following(node))
    return all(view.tags[view.ends[n] - 1] == "POS" for n in inside if view.labels[n] in larger)


def _trimmed(view: TreeView, roles: Roles, run: Extent, is_whole: bool) -> Extent:
    """Take the conjunctions off its ends, and also the marks if it is only a part of a phrase."""
    first, stop = run

    def is_loose(word: int) -> bool:
        is_mark = not is_whole and view.is_wordless(~word)
        return is_mark or roles.pos.get(view.tags[word]) == "CCONJ"

    while first < stop and is_loose(first):
        first += 1
    while first < stop and is_loose(stop - 1):
        stop -= 1
    return first, stop
