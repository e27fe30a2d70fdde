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
    done = 0
    for start, end, node in playing(view, roles, "noun"):
        runs = [(start, end)] if node is None else _plain_runs(view, node, larger)
        for first, stop in runs:
            kinds = {roles.pos.get(tag) if tag != "EX" else "ADV" for tag in view.tags[first:stop]}
            has_noun = not kinds.isdisjoint(("NOUN", "PROPN", "PRON"))
            if first >= done and (
                has_noun or (first, stop) == (start, end) and not kinds <= _NO_NOUNS
            ):
                yield first, stop
                done = stop
                break


def _plain_runs(view: TreeView, node: int, larger: set[str]) -> list[Extent]:
    """The stretches of a phrase between its larger children, without marks at their ends."""
    runs, children = [list[int]()], view.children(node)
    for child in children:
        inside = range(child, view.following(child)) if child >= 0 else ()
        ends = (view.ends[inner] for inner in inside if view.labels[inner] in larger)
        if all(view.tags[end - 1] == "POS" and end < view.ends[node] for end in ends):
            runs[-1].append(child)
        else:
            runs.append([])
    if len(runs) == 1:
        return [view.extent(node)]
    runs = [[child for child in run if not view.is_wordless(child)] for run in runs]
    return [(view.start(run[0]), view.end(run[-1])) for run in runs if run]
