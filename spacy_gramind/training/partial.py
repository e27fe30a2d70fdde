"""Trees whose brackets are right, but not complete.

To train on them as they stand would teach that whatever nobody bracketed is no phrase. So a first
parser completes each under its brackets.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..chart.settings import ChartSettings
from ..induction.acquisition import acquire
from ..induction.bracketing import Bracketing
from ..induction.settings import AcquisitionSettings
from ..parsers.base import Parser
from ..parsers.fitting import count_parser, training_trees
from ..spelling import is_mark
from ..trees.edits import phrases_of, tree_of, with_unknown_labels
from ..trees.notation import UNKNOWN_LABEL
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .inducing import induce_parser

_ROUNDS = 2
#: A full tree counts so many times, but no more often than it takes to match the partial ones.
_FULL_WEIGHT = 4
#: Fewer full trees than this teach less than the tags of the partial ones do.
_FEWEST_FULL = 5
_LONG, _MANY_PIECES, _PLAINLY, _NEARLY_ALL = 7, 0.4, 0.2, 0.7


def _looks_partial(tree: Tree) -> bool:
    """Whether the top bracket holds the sentence in many pieces, of which most are shallow."""
    size = sum(not is_mark(word) for word in tree.words)
    ends = {i: j for i, j, _ in reversed(tree.brackets) if j - i < len(tree.words)}
    pieces = start = 0
    while start < len(tree.words):
        pieces += start in ends and ends[start] > start + 1 or not is_mark(tree.words[start])
        start = ends.get(start, start + 1)
    return pieces > max(_MANY_PIECES * size, 3)


def plainly_partial(trees: Sequence[Tree]) -> tuple[list[Tree], list[Tree]]:
    """The full trees and the partial ones. All are full unless many of the longer ones are flat.

    Some treebanks have flat clauses, but those still have phrases of several kinds within phrases.
    """
    long = [tree for tree in trees if sum(not is_mark(word) for word in tree.words) >= _LONG]
    flat = [tree for tree in long if _looks_partial(tree)]
    is_all_partial = len(flat) > _NEARLY_ALL * len(long)
    if not is_all_partial and sum(map(_has_one_kind, flat)) <= _PLAINLY * len(long):
        return list(trees), []
    are_partial = [is_all_partial or _has_one_kind(tree) for tree in trees]
    return (
        [tree for tree, is_partial in zip(trees, are_partial, strict=True) if not is_partial],
        [tree for tree, is_partial in zip(trees, are_partial, strict=True) if is_partial],
    )


def _has_one_kind(tree: Tree) -> bool:
    """Whether its inner brackets all have one label, or none of them holds another."""
    inner = [bracket for bracket in tree.brackets if bracket.end - bracket.start < len(tree.words)]
    longer = [bracket for bracket in inner if bracket.end - bracket.start > 1]
    is_nested = any(b.start < a.end for a, b in pairwise(longer))
    return len({bracket.label for bracket in inner} - {"", UNKNOWN_LABEL}) == 1 or not is_nested


def with_unnamed_as_unknown(trees: Sequence[Tree]) -> Sequence[Tree]:
    """Where only some kinds of phrase have labels, the others must learn to be `X`.

    Otherwise they would get one of those labels. It shows in that most trees with labels also
    have a bracket without one.
    """
    labelled = [tree for tree in trees if tree.is_labelled]
    mixed = sum(not all(bracket.label for bracket in tree.brackets) for tree in labelled)
    return list(map(with_unknown_labels, trees)) if 2 * mixed > len(labelled) else trees


def with_completed(
    full: Sequence[Tree],
    partial: Sequence[Tree],
    report: Callable[[str], None] = lambda line: None,
    learn: Callable[[], Parser] | None = None,
) -> list[Tree]:
    """All the trees to train on. Both kinds have their tags.

    `learn` gives the parser that the full trees alone would make. A weaker one would drag the
    result below it, so it completes the trees if there are enough full ones.
    """
    if not partial:
        return list(full)
    weight = int(np.clip(len(partial) // max(len(full), 1), 1, _FULL_WEIGHT))
    is_enough = len(full) >= _FEWEST_FULL
    has_labels = is_enough and any(tree.is_labelled for tree in full)
    # Copies, since a tree that an epoch repeats counts only once for the grammar.
    copies = [replace(tree) for tree in full for _ in range(weight)]
    if is_enough and learn:
        return [*copies, *completed_by(learn(), partial, has_labels)]
    if is_enough:
        parser = _counted(full)
    else:
        parser = induce_parser([*full, *partial], {"cdc": {}}, brackets=full, report=report)
    for _ in range(_ROUNDS):
        parser = _counted([*copies, *completed_by(parser, partial, has_labels)])
    return [*copies, *completed_by(parser, partial, has_labels)]


def _counted(trees: Sequence[Tree]) -> Parser:
    prepared = training_trees(trees)
    return count_parser(
        acquire(Bracketing.of(prepared), AcquisitionSettings()), ChartSettings(), prepared
    )


def completed_by(parser: Parser, trees: Sequence[Tree], has_labels: bool) -> list[Tree]:
    sentences = Sentences.of(trees)
    given = [
        (offset + start, offset + end)
        for tree, offset in zip(trees, sentences.offsets.tolist(), strict=False)
        for start, end, _ in tree.brackets
    ]
    sentences = replace(sentences, respected=np.array(given, int).reshape(-1, 2))
    # Where only the given brackets have labels, the others must not get those.
    other = UNKNOWN_LABEL * any(tree.is_labelled for tree in trees)
    parses = parser.parse(sentences).trees(sentences)
    return [
        _merged(*pair, None if has_labels else other) for pair in zip(trees, parses, strict=True)
    ]


def _merged(given: Tree, parsed: Tree, label: str | None) -> Tree:
    """The given brackets, and the parser's on other extents. `label` replaces the parser's."""
    kept, found = (
        phrases_of(given),
        phrases_of(parsed if label is None else parsed.without_labels()),
    )
    named = {bracket[:2] for bracket, _ in kept if bracket.label}
    added = [
        (bracket if label is None else bracket._replace(label=label), functions)
        for bracket, functions in found
        if bracket[:2] not in named
    ]
    known = {bracket[:2] for bracket, _ in added}
    phrases = [
        *added,
        *(phrase for phrase in kept if phrase[0].label or phrase[0][:2] not in known),
    ]
    phrases.sort(key=lambda phrase: (phrase[0].start, -phrase[0].end))
    return tree_of(given.words, given.tags, phrases)
