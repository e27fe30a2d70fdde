"""What the arcs of an English text say of its words' features: agreement, mood and case."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress, count

from .inflection import features_of

_SUBJECTS = frozenset({"nsubj", "nsubjpass", "nsubj:pass", "csubj", "csubjpass"})
_OBJECTS = frozenset({"dobj", "pobj", "dative", "attr", "obj", "iobj", "obl", "nmod"})
_HELPERS = frozenset({"aux", "auxpass", "aux:pass", "cop"})
_NOTED = _SUBJECTS | _HELPERS | {"conj", "attr", "dobj"}
#: In these relations, a base form without a subject or an auxiliary is a command.
_MAIN = frozenset({"ROOT", "parataxis", "ccomp"})
_NOUNS = frozenset({"csubj", "nsubj", "dobj", "pobj", "pcomp", "obj", "compound"})


@lru_cache(2**15)
def _agreement_of(word: str, tag: str) -> str:
    """Return what a verb agrees with, if this word is its subject. `you` counts as one person."""
    features = features_of(word, tag, "")
    return features.get("Number", "Plur" if tag == "CD" else "Sing") + features.get("Person", "3")


class _Text:
    """Each public method returns the use of a word with some tag."""

    def __init__(
        self,
        words: Sequence[str],
        tags: Sequence[str],
        distances: Sequence[int],
        relations: Sequence[str],
    ) -> None:
        self.words, self.tags, self.distances, self.relations = words, tags, distances, relations
        #: From a word to its first dependent of some kind.
        self.subjects, self.helpers = dict[int, int](), dict[int, int]()
        self.others: dict[tuple[int, str], int] = {}
        for word in compress(count(), map(_NOTED.__contains__, relations)):
            head, relation = word + distances[word], relations[word]
            if relation in _SUBJECTS or relation in _HELPERS:
                (self.helpers if relation in _HELPERS else self.subjects).setdefault(head, word)
            else:
                self.others[head, relation] = word

    def _is_later_conjunct(self, verb: int) -> bool:
        """Whether it shares the subject of a verb before it."""
        is_later = self.relations[verb] == "conj" and self.distances[verb] < 0
        return is_later and verb not in self.subjects

    def _first_conjunct(self, verb: int) -> int:
        while self._is_later_conjunct(verb) and verb not in self.helpers:
            verb += self.distances[verb]
        return verb

    def finite(self, word: int) -> str:
        verb = word + self.distances[word] if self.relations[word] in _HELPERS else word
        while self._is_later_conjunct(verb):
            verb += self.distances[verb]
        if (subject := self.subjects.get(verb, self.others.get((verb, "attr")))) is None:
            return ""
        if self.tags[subject] in ("WDT", "WP") and self.relations[verb].endswith("relcl"):
            subject = verb + self.distances[verb]
        agreement = _agreement_of(self.words[subject], self.tags[subject])
        is_plural = (subject, "conj") in self.others or (self.tags[word], agreement) == (
            "VBP",
            "Sing3",
        )
        return "Plur3" if is_plural else agreement

    def perfect(self, word: int) -> str:
        """A passive has no object."""
        verb, relation = word + self.distances[word], self.relations[word]
        is_active = relation == "aux" or (relation == "auxpass" and (verb, "dobj") in self.others)
        return "Perf" if is_active and self.tags[verb] == "VBN" else ""

    def base(self, word: int) -> str:
        """In "Do not go", the auxiliary is the command."""
        if self.relations[word] in _HELPERS:
            verb = word + self.distances[word]
            is_first = self.helpers[verb] == word
        else:
            verb = self._first_conjunct(word)
            is_first = verb not in self.helpers
        return (
            "Imp"
            if is_first and verb not in self.subjects and self.relations[verb] in _MAIN
            else ""
        )

    def gerund(self, word: int) -> str:
        return "Ger" if self.relations[self._first_conjunct(word)] in _NOUNS else ""

    def pronoun(self, word: int) -> str:
        relation = self.relations[word]
        return "Nom" if relation in _SUBJECTS else "Acc" if relation in _OBJECTS else ""


_WAYS: dict[str, Callable[[_Text, int], str]] = {
    "VBD": _Text.finite,
    "VBP": _Text.finite,
    "VBZ": _Text.perfect,
    "VB": _Text.base,
    "VBG": _Text.gerund,
    "PRP": _Text.pronoun,
}


def uses_of(
    words: Sequence[str], tags: Sequence[str], distances: Sequence[int], relations: Sequence[str]
) -> list[str]:
    """Return each word's use, as `features_of` takes it. `distances` lead to the words' heads."""
    text = _Text(words, tags, distances, relations)
    uses = [""] * len(tags)
    for word in compress(count(), map(_WAYS.__contains__, tags)):
        uses[word] = _WAYS[tags[word]](text, word)
    return uses
