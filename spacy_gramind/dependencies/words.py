"""A sentence's words with their arcs, made into one tree without crossings."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from ..errors import GramindError
from .relations import relation_of

_FORMS = {"Fin": "finite", "Inf": "infinitive", "Sup": "infinitive", "Part": "participle"}
CYCLE = "the heads form a cycle"
#: The tag of a word that has none, by its relation.
_LIKELY_TAGS = {"amod": "ADJ", "advmod": "ADV", "case": "ADP", "nummod": "NUM", "aux": "AUX"}
_LIKELY_TAGS |= dict.fromkeys(("advcl", "ccomp", "xcomp", "acl", "csubj"), "VERB")
_AGENT_MARKS = ("被", "给", "給", "让", "讓", "叫")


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
        *(
            "head",
            "left",
            "right",
            "has",
            "start",
            "end",
            "label",
            "level",
            "top",
            "first_conjunct",
        ),
    )

    def __init__(self, place: int, text: str, pos: str, features: str, relation: str) -> None:
        self.place, self.text, self.pos, self.features = place, text, pos, features
        self.relation, self.subtype = relation_of(relation)
        if not pos:
            self.pos = _LIKELY_TAGS.get(self.relation, "")
        self.form, self.asks = _read_features(features)
        self.head: Word = self
        self.first_conjunct: Word = self
        #: The word's dependents on each side, from the nearest outwards, and their relations.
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
    for word in reversed(order):
        is_later = word.relation == "conj"
        word.first_conjunct = words[heads[word.place]].first_conjunct if is_later else word
    runs = _Runs(kept, order, below)
    for word in order:
        runs.keep_adjacent(word)
        if not word.pos and "cop" not in word.has and not word.has.isdisjoint(("nsubj", "obj")):
            word.pos = "VERB"
        if "nsubj" in word.has and "aux" in word.has:
            _mark_agent(word)
    return order


def _mark_agent(verb: Word) -> None:
    """spaCy's Chinese pipelines call the agent after 被 a subject too."""
    for other, before in pairwise(verb.left):
        if (other.relation, before.relation, before.subtype) == (
            "nsubj",
            "aux",
            "pass",
        ) and before.text in _AGENT_MARKS:
            other.relation, other.subtype = "obl", "agent"


class _Runs:
    """The runs of words that have been joined under a head, which has no head of its own yet."""

    def __init__(self, kept: list[Word], upwards: list[Word], below: list[list[Word]]) -> None:
        #: A word's rank is its place among the words without the marks.
        self._ranks = {word.place: rank for rank, word in enumerate(kept)}
        #: By the rank at one end of a run: its head, and the rank at its other end.
        self._ends: dict[int, tuple[Word, int]] = {}
        sizes = dict[int, int]()
        for word in upwards:
            sizes[word.place] = 1 + sum(sizes[other.place] for other in below[word.place])
        #: In preorder, the numbers of each word and of those below it.
        self._subtrees = {upwards[-1].place: range(len(kept))}
        for word in reversed(upwards):
            number = self._subtrees[word.place].start + 1
            for other in below[word.place]:
                self._subtrees[other.place] = range(number, number := number + sizes[other.place])

    def keep_adjacent(self, word: Word) -> None:
        """A word takes the runs below it that no gap parts from it. Others wait for its head."""
        rank = self._ranks[word.place]
        first, last = self._take(word, word.left, rank, -1), self._take(word, word.right, rank, 1)
        self._ends[first], self._ends[last] = (word, last), (word, first)

    def _take(self, word: Word, side: list[Word], edge: int, step: int) -> int:
        subtree = self._subtrees[word.place]
        while (run := self._ends.get(edge + step)) and self._subtrees[
            run[0].place
        ].start in subtree:
            other, edge = run
            side.append(other)
            other.head = word
            word.has.add(other.relation)
        return edge
