"""Whether a language's phrases grow to the right, as in English, or to the left, as in Japanese."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..maths import entropy_in_nats
from ..spelling import is_mark
from ..trees.tree import Tree

RIGHT, LEFT = "right", "left"
_FREQUENCY_WEIGHT = 0.25


def direction_of_text(sentences: Sequence[Tree]) -> str:
    """Where heads come last, sentences end in a few common words or endings, and start in many."""
    texts = ([word.lower() for word in tree.words if not is_mark(word)] for tree in sentences)
    kept = [words for words in texts if len(words) > 2]
    counts = Counter(word for words in kept for word in words)
    if not kept or all(tree.words == tree.tags for tree in sentences):
        return RIGHT

    def regularity(place: int) -> float:
        endings = Counter(words[place][-2:] for words in kept)
        frequency = np.log([counts[words[place]] for words in kept]).mean()
        return _FREQUENCY_WEIGHT * frequency - entropy_in_nats(np.array([*endings.values()]))

    return LEFT if regularity(-1) > regularity(0) else RIGHT


def direction_of_brackets(trees: Sequence[Tree]) -> str | None:
    """The side on which phrases have their longer child, if there is one."""
    lean = 0
    for tree in trees:
        for children in tree.child_nodes():
            sizes = [
                tree.brackets[child].end - tree.brackets[child].start if child >= 0 else 1
                for child in children
                if child >= 0 or not is_mark(tree.words[~child])
            ]
            lean += int(np.sign(sizes[-1] - sizes[0])) if sizes else 0
    return RIGHT if lean > 0 else LEFT if lean < 0 else None
