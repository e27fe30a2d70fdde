"""Rules that stand for many bracket types, so that a grammar covers what it has not seen.

Such a rule treats kindred tags alike, allows punctuation anywhere, and lets a child repeat:
`DT NN` also stands for `DT NNP NNP` and for `DT NN HYPH NNS`.
"""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ..trees.tree import PUNCTUATION, Tree

#: Kinds of noun, adjective, adverb and finite verb, in Penn's tags and the universal ones.
KINDRED = (
    ("NN", "NNS", "NNP", "NNPS"),
    ("JJ", "JJR", "JJS"),
    ("RB", "RBR", "RBS"),
    ("VBD", "VBZ", "VBP"),
    ("NOUN", "PROPN"),
)
NO_PUNCTUATION = -1
#: A tag is punctuation if this share of its words are.
_MOSTLY = 0.9


def punctuation_tags(trees: Iterable[Tree]) -> frozenset[str]:
    pairs: Counter[tuple[str, str]] = Counter()
    for tree in trees:
        pairs.update(zip(tree.words, tree.tags, strict=True))
    marks, words = Counter[str](), Counter[str]()
    for (word, tag), count in pairs.items():
        words[tag] += count
        marks[tag] += count * all(unicodedata.category(c)[0] == "P" for c in word)
    return frozenset(t for t in words if t in PUNCTUATION or marks[t] >= _MOSTLY * words[t])


@dataclass(frozen=True)
class Generalisation:
    #: For each tag, the tag that stands for it in rules.
    stand_ins: tuple[int, ...]
    #: The one that stands for all punctuation.
    punctuation: int

    @classmethod
    def of(cls, tags: Sequence[str], punctuation: Collection[str]) -> "Generalisation":
        numbers = {tag: number for number, tag in enumerate(tags)}
        marks = sorted(punctuation, key=lambda tag: (tag != ",", tag))
        stand_ins = list(range(len(tags)))
        for kind in (*KINDRED, marks):
            present = [numbers[tag] for tag in kind if tag in numbers]
            for number in present:
                stand_ins[number] = present[0]
        return cls(tuple(stand_ins), numbers[marks[0]] if marks else NO_PUNCTUATION)

    def __call__(self, children: Iterable[int]) -> tuple[int, ...]:
        """The children of the rule that stands for two children or more.

        A rule keeps two children, so some end in a repeat or in punctuation.

        >>> alike = Generalisation(stand_ins=(0, 1, 1, 3), punctuation=3)
        >>> alike([0, 1, 3, 2]), alike([1, 2, 2]), alike([3, 0, 3])
        ((0, 1), (1, 1), (0, 3))
        """
        stand_ins, mark = self.stand_ins, self.punctuation
        kept: list[int] = []
        repeats = False
        for child in children:
            symbol = stand_ins[child] if child < len(stand_ins) else child
            if kept and symbol == kept[-1]:
                repeats = True
            elif symbol != mark:
                kept.append(symbol)
        if len(kept) > 1:
            return tuple(kept)
        return (kept[0], kept[0] if repeats else mark) if kept else (mark, mark)

    def kinds(self) -> dict[int, list[int]]:
        """The tags that stand for others, each with all that it stands for."""
        found: dict[int, list[int]] = {}
        for tag, stand_in in enumerate(self.stand_ins):
            found.setdefault(stand_in, []).append(tag)
        return {stand_in: tags for stand_in, tags in found.items() if len(tags) > 1}
