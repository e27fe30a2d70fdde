"""A phrase that grows outwards from its head.

Each dependent has a level, and each level makes one node. A dependent can only join once those
between it and the head have, so one that stands beyond a higher one joins at that level.
"""

from itertools import pairwise

from .words import Word

#: Within the phrase of a noun, an adjective or an adverb.
INNERMOST, BASE, MODIFIERS, APPOSITION, CONJUNCTS, ADPOSITION, OUTER_CONJUNCTS = range(7)
#: Within a clause. Each auxiliary takes two levels above VERB: its own, and one for conjuncts.
VERB = 10
SUBJECT, CLAUSE_CONJUNCTS, MARKER, MARKED_CONJUNCTS, OUTER_CLAUSE, LOOSE = range(10**7, 10**7 + 6)
_ASKING = {"ADVP": "WHADVP", "PP": "WHPP", "ADJP": "WHADJP"}
#: A start, an end, a label and function tags.
Phrase = tuple[int, int, str, tuple[str, ...]]


class Growth:
    """`phrases` are the sentence's so far. Each comes after those within it."""

    __slots__ = ("head", "left", "phrases", "right")

    def __init__(self, head: Word, phrases: list[Phrase]) -> None:
        self.head, self.phrases = head, phrases
        #: The dependents that are still outside, with the nearest last.
        self.left, self.right = head.left[::-1], head.right[::-1]

    def take(self, level: int) -> list[Word]:
        """The next dependents up to this level, which the next node will hold."""
        head, left, right, taken = self.head, self.left, self.right, []
        while left and left[-1].level <= level:
            taken.append(other := left.pop())
            head.start = other.start
        while right and right[-1].level <= level:
            taken.append(other := right.pop())
            head.end = other.end
        return taken

    def place_conjunctions(self) -> None:
        """Some treebanks hang a conjunction on the head. It joins with the conjunct beyond it."""
        if "cc" in self.head.has:
            for side in (self.left, self.right):
                for outer, inner in pairwise(side):
                    if inner.relation == "cc" and outer.relation == "conj":
                        inner.level = outer.level

    def node(self, label: str, *functions: str) -> None:
        head = self.head
        head.label, head.top = label, len(self.phrases)
        self.phrases.append((head.start, head.end, label, functions))

    def bracket(self, word: Word, label: str) -> None:
        """Put a further node over a word's phrase."""
        word.label, word.top = label, len(self.phrases)
        self.phrases.append((word.start, word.end, label, ()))

    def unbracket(self, word: Word) -> tuple[str, ...]:
        """Take a word's top node away, and return its function tags."""
        start, end, _, functions = self.phrases[word.top]
        self.phrases[word.top], word.top = (start, end, "", ()), -1
        return functions

    def make_asking(self, word: Word) -> None:
        """Turn a relative or question word's phrase into a WHNP or the like."""
        label = _ASKING.get(word.label or ("ADVP" if word.pos == "ADV" else ""), "WHNP")
        functions = self.unbracket(word) if word.top >= 0 else ()
        word.label, word.top, word.asks = label, len(self.phrases), False
        self.phrases.append((word.start, word.end, label, functions))

    def add_function(self, word: Word, function: str) -> None:
        if word.top >= 0:
            start, end, label, functions = self.phrases[word.top]
            self.phrases[word.top] = start, end, label, (*functions, function)
