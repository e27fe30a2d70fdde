"""From the teacher's scores to trees."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from spacy_gramind.trees.tree import Bracket, Tree, in_preorder

from .batches import by_length
from .teacher_network import Scores, Teacher

BATCH_PIECES = 1000
#: A span is worth having if its probability is above this, which is about half of the F1.
_WORTH = 0.4


def best_spans(gains: np.ndarray, length: int) -> list[tuple[int, int]]:
    """The non-crossing spans of two words or more with the largest summed gain."""
    best = np.zeros((length + 1, length + 1))
    split = np.zeros((length + 1, length + 1), int)
    for width in range(2, length + 1):
        starts = np.arange(length - width + 1)
        cuts = starts[:, None] + np.arange(1, width)
        totals = best[starts[:, None], cuts] + best[cuts, starts[:, None] + width]
        split[starts, starts + width] = starts + 1 + totals.argmax(1)
        best[starts, starts + width] = totals.max(1) + gains[starts, starts + width].clip(0)
    spans, pending = [], [(0, length)]
    while pending:
        start, end = pending.pop()
        if end - start > 1:
            if gains[start, end] > 0 or end - start == length:
                spans.append((start, end))
            pending += [(start, split[start, end]), (split[start, end], end)]
    return [(int(start), int(end)) for start, end in spans]


def tree_of(teacher: Teacher, words: Sequence[str], scores: Scores, row: int) -> Tree:
    """The best tree of one sentence in a batch, with function tags in its labels."""
    length, names = len(words), teacher.inventory
    phrases = best_spans(scores.spans[row].sigmoid().numpy() - _WORTH, length)
    extents = phrases + [(i, i + 1) for i in range(length)]
    vectors = scores.vectors(row, *torch.tensor(extents).T)
    logits = teacher.chain(vectors)
    logits[: max(len(phrases), 1), 0] = -torch.inf
    functions: dict[tuple[int, str], str] = {}
    for extent, column in (teacher.function(vectors) > 0).nonzero().tolist():
        label, function = names.functions[column].split("-")
        functions[extent, label] = f"{functions.get((extent, label), label)}-{function}"
    brackets = [
        Bracket(*extents[extent], functions.get((extent, label), label))
        for extent, chain in enumerate(logits.argmax(1).tolist())
        for label in names.chains[chain]
    ]
    tags = tuple(names.tags[i] for i in scores.tags[row, :length].argmax(1).tolist())
    return Tree(tuple(words), tags, in_preorder(brackets))


def scored(
    teacher: Teacher, sentences: Sequence[Sequence[str]]
) -> Iterator[tuple[int, Scores, int]]:
    """Each sentence's position, its batch's scores and its row in them, in any order."""
    teacher.eval()
    pieces = [teacher.pieces(words) for words in sentences]
    for batch in by_length([len(own.ids) for own in pieces], BATCH_PIECES):
        scores = teacher([pieces[position] for position in batch])
        for row, position in enumerate(batch):
            yield position, scores, row


@torch.no_grad()
def parse(teacher: Teacher, sentences: Sequence[Sequence[str]]) -> list[Tree]:
    trees = {
        position: tree_of(teacher, sentences[position], scores, row)
        for position, scores, row in scored(teacher, sentences)
    }
    return [trees[position] for position in range(len(sentences))]
