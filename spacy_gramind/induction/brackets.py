"""Brackets from tags alone, in any language: its direction, cdc, completion and inside-outside."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import GramindError
from ..maths import entropy_in_nats
from ..spelling import is_mark
from ..trees.tree import PUNCTUATION, Bracket, Tree, in_preorder
from .cdc import FLAT, CDCSettings, Induction
from .contexts import TagText
from .reestimation import reestimated
from .word_classes import MARK_TAG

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


#: Trees are made for about this many words.
SAMPLE_WORDS, _LONGEST = 100_000, 100


def induced_trees(
    text: TagText,
    tags: Sequence[str],
    marks: Collection[str],
    direction: str,
    settings: CDCSettings,
    progress: Callable[[Any], Iterable[int]] = iter,
    words: int = SAMPLE_WORDS,
) -> list[Tree]:
    """Bracket a sample, whose words are its tags. Where heads come last, it is read backwards."""
    if text.lengths.max() < 2:
        raise GramindError("The text has no sentence of two words or more")
    sample = text.chosen(text.lengths > 1).sample(words, _LONGEST)
    are_marks = np.array([tag in marks or tag in PUNCTUATION for tag in tags])
    numbers = np.where(are_marks, are_marks.argmax(), np.arange(len(tags))).astype(np.int32)
    # Only the first tag of the marks is left in the text, under a name that says what it is.
    names = [MARK_TAG if is_mark else tag for tag, is_mark in zip(tags, are_marks, strict=True)]
    step = -1 if direction == LEFT else 1

    def prepared(part: TagText) -> TagText:
        return TagText(numbers[part.tag_ids[::step]], part.lengths[::step].copy(), part.n_tags)

    induction = Induction(prepared(text), names, settings)
    for _ in progress(range(settings.iterations)):
        if not induction.step() or induction.coverage >= settings.enough_coverage:
            break
    trees = induction.completed_trees(prepared(sample))
    if settings.reestimations and settings.completion != FLAT:
        trees = reestimated(trees, settings.reestimations, progress)
    return [
        Tree(original, original, _unlabelled(tree, step < 0))
        for original, tree in zip(sample.strings(tags), trees[::step], strict=True)
    ]


def _unlabelled(tree: Tree, is_mirrored: bool) -> tuple[Bracket, ...]:
    size = len(tree.words)
    extents = (bracket[:2] for bracket in tree.brackets)
    return in_preorder(
        Bracket(size - j, size - i) if is_mirrored else Bracket(i, j) for i, j in extents
    )
