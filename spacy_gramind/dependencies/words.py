"""A sentence's words with their arcs, made into one tree without crossings."""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

from ..errors import GramindError
from .relations import relation_of

_FORMS = {"Fin": "finite", "Inf": "infinitive", "Sup": "infinitive", "Part": "participle"}
CYCLE = "the heads form a cycle"
#: The tag of a word that has none, by its relation.
_LIKELY_TAGS = {"amod": "ADJ", "advmod": "ADV", "case": "ADP", "nummod": "NUM", "aux": "AUX"}
_LIKELY_TAGS |= dict.fromkeys(("advcl", "ccomp", "xcomp", "acl", "csubj"), "VERB")
_PLACE = attrgetter("place")


def named(names: str) -> frozenset[str]:
    return frozenset(names.split())


@lru_cache(maxsize=4096)
def _read_features(features: str) -> tuple[str, bool]:
    """A verb's form, if it is known, and whether the word is a relative or a question word."""
    values = dict(pair.partition("=")[::2] for pair in features.split("|"))
    form = values.get("VerbForm", "Fin" if "Mood" in values else "")
    is_gerund = form == "Part" and values.get("Tense") == "Pres"
    kinds = values.get("PronType", "").split(",")
    return "gerund" if is_gerund else _FORMS.get(form, form and "gerund"), (
        "Int" in kinds or "Rel" in kinds
    )


class Word:
    """Once its phrase is built, `start`, `end` and `label` are that phrase's."""

    __slots__ = (
        *("place", "text", "pos", "features", "relation", "subtype", "form", "asks"),
        *("head", "left", "right", "has", "start", "end", "label", "level", "top"),
    )

    def __init__(self, place: int, text: str, pos: str, features: str, relation: str) -> None:
        self.place, self.text, self.pos, self.features = place, text, pos, features
        self.relation, self.subtype = relation_of(relation)
        if not pos:
            self.pos = _LIKELY_TAGS.get(self.relation, "")
        self.form, self.asks = _read_features(features)
        self.head: Word = self
        #: Its dependents on each side, from the nearest outwards, and their relations.
        self.left: list[Word] = []
        self.right: list[Word] = []
        self.has: set[str] = set()
        self.start, self.end, self.label = place, place + 1, ""
        #: How far out in its head's phrase it belongs, and the number of its own top bracket.
        self.level, self.top = 0, -1


def cycle_in(heads: Sequence[int]) -> int | None:
    """A word whose heads never lead to a root. A root's head is -1."""
    seen = [-1] * len(heads)
    for first in range(len(heads)):
        word = first
        while word >= 0 and seen[word] < 0:
            seen[word], word = first, heads[word]
        if word >= 0 and seen[word] == first:
            return word
    return None


def linked(words: Sequence[Word], heads: Sequence[int]) -> list[Word]:
    """Give the words their dependents. Return them without the marks, each before its head."""
    are_heads = set(heads)
    kept = [word for word in words if word.relation != "punct" or word.place in are_heads]
    kept = kept or list(words)
    below: list[list[Word]] = [[] for _ in range(len(words) + 1)]
    for word in kept:
        below[heads[word.place]].append(word)
    if not below[-1]:
        raise GramindError(CYCLE)
    root, *others = below[-1]
    root.relation = "root"
    for word in others:
        word.relation = "parataxis"
    below[root.place] += others
    order = [root]
    for word in order:
        order += below[word.place]
    if len(order) < len(kept):
        raise GramindError(CYCLE)
    order.reverse()
    ranks = {word.place: rank for rank, word in enumerate(kept)}
    runs: dict[int, tuple[int, int]] = {}
    for word in order:
        if dependents := below[word.place]:
            raised = _keep_adjacent(word, dependents, ranks, runs)
            above = heads[word.place]
            below[above if above >= 0 else root.place] += raised
    return order


def _keep_adjacent(
    word: Word, dependents: list[Word], ranks: dict[int, int], runs: dict[int, tuple[int, int]]
) -> list[Word]:
    """A word keeps the dependents that no gap parts from it. The others go to its own head.

    `ranks` numbers the words without the marks, and `runs` has each head's first and last rank.
    """
    dependents.sort(key=_PLACE)
    first = last = ranks[word.place]
    raised = []
    for other in reversed(dependents):
        if other.place < word.place:
            start, end = runs.get(other.place) or (ranks[other.place],) * 2
            if end == first - 1:
                first = start
                word.left.append(other)
            else:
                raised.append(other)
    for other in dependents:
        if other.place > word.place:
            start, end = runs.get(other.place) or (ranks[other.place],) * 2
            if start == last + 1:
                last = end
                word.right.append(other)
            else:
                raised.append(other)
    runs[word.place] = first, last
    for other in word.left + word.right:
        other.head = word
        word.has.add(other.relation)
    if not word.pos and "cop" not in word.has and not word.has.isdisjoint(("nsubj", "obj")):
        word.pos = "VERB"
    return raised
