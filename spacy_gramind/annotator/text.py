"""The text to be bracketed, and how far the treebank has come in it.

Users may cut words and sentences anew, so a place in the text is counted in letters.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from ..trees.edits import letters_of
from ..trees.tree import Tree

_KEY_LETTERS = 6


class Text:
    def __init__(self, sentences: Sequence[Tree]) -> None:
        self.sentences = sentences
        parts = [letters_of(sentence.words) for sentence in sentences]
        self.letters = "".join(parts)
        self._starts = list(accumulate(map(len, parts), initial=0))
        self._left, self._by_start = Counter[str](), defaultdict[str, list[str]](list)

    def sentence_at(self, place: int) -> tuple[int, int]:
        """Return the number of a letter's sentence, and how many letters come before it there."""
        number = bisect_right(self._starts, place) - 1
        return number, place - self._starts[number]

    def first_open(self, done: Iterable[str]) -> int:
        """Return the first place that these sentences' letters leave uncovered.

        Each covers one stretch, and those that are not from this text cover none.
        """
        self._left, self._by_start = Counter(done), defaultdict(list)
        for letters in self._left:
            self._by_start[letters[:_KEY_LETTERS]].append(letters)
        return self.open_from(0)

    def open_from(self, place: int) -> int:
        """Go on from a later place, with the sentences that have covered nothing yet."""
        left, by_start = self._left, self._by_start
        while place < len(self.letters):
            keys = {self.letters[place : place + size] for size in range(1, _KEY_LETTERS + 1)}
            found = [
                letters
                for key in keys
                for letters in by_start.get(key, ())
                if left[letters] and self.letters.startswith(letters, place)
            ]
            if not found:
                break
            whole = self._starts[self.sentence_at(place)[0] + 1] - place
            best = max(found, key=lambda letters: (len(letters) == whole, len(letters)))
            left[best] -= 1
            place += len(best)
        return place
