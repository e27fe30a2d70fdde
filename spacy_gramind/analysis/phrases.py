"""The phrases that play a role, and the plain noun phrases."""

from collections.abc import Iterator

from .clauses import clauses_of
from .forest import Extent, Forest
from .tables import Roles

_BE = frozenset(
    {"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'m", "'re", "’s", "’m", "’re"}
)
#: A noun phrase that has only such words is an amount or the like, and no chunk.
_NO_NOUNS = frozenset({"NUM", "SYM", "ADJ", "ADV", "ADP", "PUNCT"})


def playing(forest: Forest, roles: Roles, role: str) -> list[tuple[int, int, int | None]]:
    """Each one's start, its end, and its node if it is one. The outer ones come first."""
    if role in ("clause", "subject"):
        clauses = clauses_of(forest, roles)
        if role == "clause":
            return [(clause.start, clause.end, None) for clause in clauses]
        nodes = list(dict.fromkeys(c.subject for c in clauses if c.subject is not None))
    else:
        choices = roles[role]
        nodes = [node for node in range(len(forest.labels)) if choices.takes(forest, node)]
        nodes += _bare_words(forest, roles, role)
    if role == "object" and roles.pos.get("VBZ"):  # what follows `be` is said of the subject
        heads = (forest.words[forest.starts[max(forest.parents[node], 0)]] for node in nodes)
        nodes = [node for node, head in zip(nodes, heads, strict=True) if head.lower() not in _BE]
    found = [(*forest.extent(node), node if node >= 0 else None) for node in nodes]
    return sorted(found, key=lambda phrase: (phrase[0], -phrase[1]))


def _bare_words(forest: Forest, roles: Roles, role: str) -> list[int]:
    """Some treebanks make no phrase of one word. Their tables name its tags."""
    choices = roles[role]
    if choices.labels.isdisjoint(roles.pos):
        return []
    above = (
        (word, forest.above(word)) for word, tag in enumerate(forest.tags) if tag in choices.labels
    )
    return [~word for word, node in above if node < 0 or not choices.takes(forest, node)]


def chunks_of(forest: Forest, roles: Roles) -> Iterator[Extent]:
    """Noun phrases as far as they hold no larger phrase but a possessor: "the dog's bowl"."""
    larger = {"PRN", *roles["marked clause"].labels, *roles["conjunct"].labels}
    larger = larger.union(
        *(roles[role].labels for role in ("noun", "verb", "preposition", "clause"))
    )
    done = 0
    for start, end, node in playing(forest, roles, "noun"):
        runs = [(start, end)] if node is None else _plain_runs(forest, node, larger)
        for first, stop in runs:
            kinds = {
                roles.pos.get(tag) if tag != "EX" else "ADV" for tag in forest.tags[first:stop]
            }
            has_noun = not kinds.isdisjoint(("NOUN", "PROPN", "PRON"))
            if first >= done and (
                has_noun or (first, stop) == (start, end) and not kinds <= _NO_NOUNS
            ):
                yield first, stop
                done = stop
                break


def _plain_runs(forest: Forest, node: int, larger: set[str]) -> list[Extent]:
    """The stretches of a phrase between its larger children, without marks at their ends."""
    runs, children = [list[int]()], forest.children(node)
    for child in children:
        inside = range(child, forest.following(child)) if child >= 0 else ()
        ends = (forest.ends[inner] for inner in inside if forest.labels[inner] in larger)
        if all(forest.tags[end - 1] == "POS" and end < forest.ends[node] for end in ends):
            runs[-1].append(child)
        else:
            runs.append([])
    if len(runs) == 1:
        return [forest.extent(node)]
    runs = [[child for child in run if not forest.is_mark(child)] for run in runs]
    return [(forest.start(run[0]), forest.end(run[-1])) for run in runs if run]
