"""PARSEVAL as a spaCy scorer. The two sides may be tokenized differently."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from spacy.training import Example

from ..annotation.gold import gold_sentences, word_boundaries
from ..annotation.index import index_of
from ..annotation.spans import SPANS_KEY
from ..evaluation.parseval import Counts, compare
from ..trees.tree import Bracket


def _count(example: Example, key: str) -> Counts:
    gold = gold_sentences(example.reference, key=key)
    if not gold:
        return Counts()
    boundaries = word_boundaries([t.text for t in example.reference if t.text.strip()]).tolist()
    position = {boundary: word for word, boundary in enumerate(boundaries)}
    owners = {s.start + i: n for n, s in enumerate(gold) for i in range(len(s.tree.words))}
    offered: list[list[Bracket]] = [[] for _ in gold]
    strays = []
    if key in example.predicted.spans:
        index = index_of(example.predicted, [key])
        edges = word_boundaries(index.words).tolist()
        for i, j, label in zip(index.starts, index.ends, index.labels, strict=True):
            start, end = position.get(edges[i], -1), position.get(edges[j], -1)
            if start in owners and owners[start] == owners.get(end - 1):
                first = gold[owners[start]].start
                offered[owners[start]].append(Bracket(start - first, end - first, label))
            elif start in owners or start < 0:
                strays.append((i, j))  # it cuts a gold word or joins two sentences
    counts = sum(map(compare, (sentence.tree for sentence in gold), offered), Counts())
    spans = len({extent for extent in strays if extent[1] - extent[0] > 1})
    return replace(
        counts,
        predicted=counts.predicted + len(strays),
        predicted_spans=counts.predicted_spans + spans,
    )


def score_parses(
    examples: Iterable[Example], spans_key: str = SPANS_KEY, **kwargs: Any
) -> dict[str, float | None]:
    """`constituents_*` is labelled and `brackets_*` is unlabelled, from 0 to 1."""
    counts = sum((_count(example, spans_key) for example in examples), Counts())
    scores: dict[str, float | None] = {}
    sides = (
        ("constituents", counts.labelled, counts.gold),
        ("brackets", counts.unlabelled, counts.gold_spans),
    )
    for name, values, gold in sides:
        for measure, value in zip("prf", values, strict=True):
            scores[f"{name}_{measure}"] = value / 100 if gold else None
    return scores
