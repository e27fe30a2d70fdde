"""Join the pieces of a partial parse into a tree that branches to the right."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..trees.tree import PUNCTUATION, Bracket, Tree, in_preorder
from .contexts import TagText

#: Two pieces are one phrase if the tags beside their joint close a stretch at least so often, as
#: two nouns do.
_CLOSING_BEFORE, _CLOSING_AFTER = 0.6, 1.0
_RUN = "run"


def closing_ratios(text: TagText, closers: Sequence[int]) -> Floats:
    """(tags,): how much more often than other words each stands before one of the closers."""
    is_word, is_last = ~np.isin(text.tag_ids, closers), np.isin(text.after, closers)
    usual = is_last[is_word].mean() if is_word.any() else 1
    lasts, totals = (np.bincount(text.tag_ids, w, text.n_tags) for w in (is_last, None))
    return (lasts + usual) / (totals + 1) / usual


def rooted(tree: Tree) -> Tree:
    whole = Bracket(0, len(tree.words))
    is_needed = whole.end > 1 and all(bracket[:2] != whole[:2] for bracket in tree.brackets[:1])
    return Tree(tree.words, tree.tags, ((whole,) if is_needed else ()) + tree.brackets)


def completed(tree: Tree, closes: Mapping[str, float]) -> Tree:
    """Punctuation ends a run of branching pieces. The added joins have no label."""
    tags, ends = tree.tags, {start: end for start, end, _ in reversed(tree.brackets)}
    labels = {(start, end): label for start, end, label in tree.brackets}
    stretches: list[list[int]] = [[0]]
    start = 0
    while start < len(tags):
        cuts, end = stretches[-1], ends.get(start, start + 1)
        if start not in ends and tags[start] in PUNCTUATION:
            stretches.append([end])
        elif len(cuts) > 1 and _are_close(closes, tags[start - 1], tags[start]):
            labels.pop((cuts[-2], start), None)
            cuts[-1], labels[cuts[-2], end] = end, _RUN
        else:
            cuts.append(end)
        start = end
    joins = {(start, cuts[-1]): "" for cuts in stretches for start in cuts[:-2]}
    brackets = in_preorder(Bracket(*extent, label) for extent, label in (joins | labels).items())
    return rooted(Tree(tree.words, tags, brackets))


def _are_close(closes: Mapping[str, float], before: str, after: str) -> bool:
    return closes.get(before, 0) > _CLOSING_BEFORE and closes.get(after, 0) > _CLOSING_AFTER
