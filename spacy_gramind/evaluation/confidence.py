"""Judge a parser's confidence on held-out trees, and fit it to them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..maths import logit, sigmoid
from ..parsers.base import Parser
from ..parsers.chart_parser import ChartParser
from ..trees.sentences import Sentences
from ..trees.tree import Tree

#: Fewer spans than this say too little, so the settings stay as they are.
MIN_SPANS = 1000
_NEWTON_STEPS = 25


def judged_spans(
    parser: Parser, trees: Sequence[Tree], sentences: Sentences | None = None
) -> tuple[Array, Array]:
    """The confidence of each distinct span proposed below a root, and whether it is gold.

    `sentences` are the trees' words as a pipeline has tagged and encoded them.
    """
    sentences = sentences or Sentences.of(trees)
    parses, pairs = parser.parse(sentences), []
    for gold, predicted, first in zip(trees, parses.trees(sentences), parses.offsets, strict=False):
        rows = {bracket[:2]: first + i for i, bracket in enumerate(predicted.brackets)}
        del rows[0, len(gold.words)]
        wanted = gold.chains()
        pairs += [
            (parses.confidence[row], (start, end) in wanted)
            for (start, end), row in rows.items()
            if gold.is_labelled or end - start > 1  # only labelled trees have one-word phrases
        ]
    confidence, correct = np.array(pairs).reshape(-1, 2).T
    return confidence, correct


def calibrated(
    parser: ChartParser, dev: Sequence[Tree], sentences: Sentences | None = None
) -> ChartParser:
    """A copy whose confidence fits some held-out trees. Its parses are the same."""
    plain = replace(parser.settings, confidence_scale=1.0, confidence_shift=0.0)
    confidence, correct = judged_spans(parser.rebuilt(settings=plain), dev, sentences)
    if len(correct) < MIN_SPANS:
        return parser
    scale, shift = fit_scaling(logit(confidence), correct)
    return parser.rebuilt(settings=replace(plain, confidence_scale=scale, confidence_shift=shift))


def fit_scaling(log_odds: Array, correct: Array) -> tuple[float, float]:
    """The scale and shift that make the log-odds likeliest, by logistic regression."""
    inputs, weights = np.column_stack([log_odds, np.ones(len(log_odds))]), np.zeros(2)
    for _ in range(_NEWTON_STEPS):
        predicted = sigmoid(inputs @ weights)
        curve = (inputs.T * predicted * (1 - predicted)) @ inputs + np.eye(2)
        weights += np.linalg.solve(curve, inputs.T @ (correct - predicted) - weights)
    return float(weights[0]), float(weights[1])
