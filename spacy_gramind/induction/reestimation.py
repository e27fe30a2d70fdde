"""Better brackets than cdc's, from a few small grammars that learn by inside-outside.

Each is drawn towards cdc's brackets, and towards the stretches between marks. Their opinions of
each span are averaged, since one alone depends much on where it started.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Floats, Ints
from ..trees.tree import PUNCTUATION, Bracket, Tree, in_preorder
from .inside_outside import N_SYMBOLS, InsideOutside

_LONGEST_LEARNT, _LONGEST_PARSED = 25, 50
_STEPS, _BATCH, _START_NOISE, _PRIOR = 120, 40, 2.0, 0.05
#: The log of the factor on one of cdc's phrases, one of its joins, a whole stretch between marks,
#: and a span that crosses such a stretch. They were tuned on four languages' dev sets.
_PHRASE, _JOIN, _STRETCH, _CROSSING = 1.3, 0.6, 1.0, -2.0


class _Sentence(NamedTuple):
    tags: Ints
    #: (words, words), by start and last word.
    factors: Floats
    #: Each word's position among the words and the marks.
    places: list[int]


def _sentence(tree: Tree, numbers: dict[str, int]) -> _Sentence:
    places = [place for place, tag in enumerate(tree.tags) if tag not in PUNCTUATION]
    size, ranks = len(places), np.searchsorted(places, np.arange(len(tree.tags) + 1)).tolist()
    is_cut = np.diff([-2, *places, len(tree.tags) + 1]) > 1
    stretches = np.cumsum(is_cut[:-1])
    are_whole, are_apart = is_cut[:-1, None] & is_cut[1:], stretches[:, None] != stretches
    scores = np.where(are_whole, _STRETCH * ~are_apart, _CROSSING * are_apart)
    for start, end, label in tree.brackets:
        if ranks[start] < ranks[end]:
            scores[ranks[start], ranks[end] - 1] += _PHRASE if label else _JOIN
    tags = np.array([numbers[tree.tags[place]] for place in places], np.int32)
    return _Sentence(tags, np.exp(scores, dtype=np.float32).reshape(size, size), places)


def _normalised(counts: Sequence[Array], scales: Floats) -> list[Array]:
    """Probabilities, times a scale for each tag that keeps a sentence's product near 1."""
    *rules, roots = counts
    totals = sum(table.sum(axis=(0, 1)) for table in rules)
    by_tag = scales[:, None, None]
    factors = (1, by_tag, by_tag, by_tag * scales[:, None])
    tables = [table / totals * factor for table, factor in zip(rules, factors, strict=True)]
    return [table.astype(np.float32) for table in (*tables, roots / roots.sum())]


def _learnt(sentences: Sequence[_Sentence], shares: Floats, seed: int) -> InsideOutside:
    """By stepwise EM (Liang & Klein 2009). `shares` are the tags' relative frequencies."""
    rng, n = np.random.default_rng(seed), N_SYMBOLS
    by_tag = shares[:, None, None]
    priors = [np.full((n, n, n), 1 / n**2), *[np.tile(by_tag / n, (1, n, n))] * 2]
    priors += [np.tile(by_tag * shares[:, None], n), np.ones(n)]
    counts, scales = (
        [prior * np.exp(_START_NOISE * rng.normal(size=prior.shape)) for prior in priors],
        1 / shares,
    )
    for step in range(_STEPS):
        chart = InsideOutside(tables := _normalised(counts, scales))
        batch = [sentences[number] for number in rng.integers(len(sentences), size=_BATCH)]
        totals = np.array([chart.add(tags, factors)[0] for tags, factors, _ in batch])
        words = sum(len(one.tags) for one, total in zip(batch, totals, strict=True) if total)
        scales = scales * np.exp(-np.log(totals[totals > 0]).sum() / max(words, 1))
        rate = (step + 2) ** -0.5
        counts = [
            (1 - rate) * old + rate * (table * gradient + _PRIOR * prior)
            for old, table, gradient, prior in zip(
                counts, tables, chart.gradients, priors, strict=True
            )
        ]
    return InsideOutside(_normalised(counts, scales))


def reestimated(
    trees: Sequence[Tree], n_grammars: int, progress: Callable[[Any], Iterable[int]] = iter
) -> list[Tree]:
    """`trees` are cdc's, whose joins have no label. A very long one stays as it is."""
    numbers = {
        tag: number for number, tag in enumerate(sorted({t for tree in trees for t in tree.tags}))
    }
    sentences = [_sentence(tree, numbers) for tree in trees]
    short = [one for one in sentences if 1 < len(one.tags) <= _LONGEST_LEARNT]
    if not short:
        return list(trees)
    counts = (
        np.bincount(np.concatenate([one.tags for one in sentences]), minlength=len(numbers)) + 1
    )
    charts = [_learnt(short, counts / counts.sum(), seed) for seed in progress(range(n_grammars))]

    def parsed(tree: Tree, sentence: _Sentence) -> Tree:
        tags, factors, places = sentence
        results = [chart.add(tags, factors) for chart in charts if 2 < len(tags) <= _LONGEST_PARSED]
        if not (opinions := [spans for total, spans in results if total]):
            return tree.without_labels()
        # Two spans that cross cannot both be more likely than not.
        spans = np.argwhere(np.mean(opinions, axis=0) > 0.501).tolist()
        extents = {
            (places[start], places[last] + 1)
            for start, last in spans
            if last - start + 1 < len(tags)
        }
        brackets = (Bracket(*extent) for extent in sorted(extents | {(0, len(tree.words))}))
        return Tree(tree.words, tree.tags, in_preorder(brackets))

    return list(map(parsed, trees, sentences))
