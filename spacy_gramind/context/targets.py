"""What the `lexical` network should say of a batch, and one step towards saying it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints
from ..chart.cells import span_index
from ..grammar.grammar import Grammar
from ..induction.bracketing import NO_CATEGORY, Bracketing
from ..maths import log_softmax, sigmoid
from ..network.span_scorer import Request, SpanScores
from ..ragged import offsets_of
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .labels import ChainTable

#: The weights of the categories' and the functions' losses, beside brackets and chains.
_CATEGORY_WEIGHT = _FUNCTION_WEIGHT = 0.5
#: A tree with more brackets than this and no function tag is from a treebank without any.
_FEW_BRACKETS = 8


class Targets(NamedTuple):
    """One row for each span that is asked about. Every other span is no bracket."""

    starts: Ints
    ends: Ints
    #: (spans,): the probability of being a bracket. It is not read for one word.
    brackets: Floats
    #: (spans,): NO_CATEGORY where the grammar has none.
    categories: Ints
    #: (spans, chains): probabilities, times the span's weight. A row of zeros says nothing.
    chains: Floats
    #: (spans, functions): each function's probability, and how much it counts.
    functions: Floats
    function_weights: Floats


def targets_of(trees: Sequence[Tree], grammar: Grammar, labels: ChainTable | None) -> Targets:
    """The trees' nodes in preorder, and then their words."""
    nodes = Bracketing.under(grammar, trees)
    words = np.arange(len(nodes.text.tag_ids))
    starts, ends = np.append(nodes.starts, words), np.append(nodes.ends, words + 1)
    categories = np.append(nodes.categories_by_rule(grammar), np.full(len(words), NO_CATEGORY))
    if grammar.origins:  # the network's outputs are no longer the grammar's categories
        categories[:] = NO_CATEGORY
    spans = (starts, ends, np.ones(len(starts), "f"), categories)
    if labels is None:
        nothing = np.zeros((len(starts), 1), "f")
        return Targets(*spans, nothing, nothing[:, :0], nothing[:, :0])
    by_tree = [labels.targets(tree) for tree in trees]
    chain_ids = np.array([n for side in (0, 1) for sides in by_tree for n in sides[side]])
    known = chain_ids >= 0
    chains = np.zeros((len(starts), len(labels.entries)), "f")
    chains[known, chain_ids[known]] = 1
    asked = known & np.repeat(_tell_of_functions(trees), nodes.text.lengths)[starts]
    weights = (labels.possible_functions[chain_ids] & asked[:, None]).astype("f")
    return Targets(*spans, chains, _functions(trees, labels, starts, ends), weights)


def _tell_of_functions(trees: Sequence[Tree]) -> list[bool]:
    some_have = any(tree.functions for tree in trees)
    return [bool(t.functions) or (some_have and len(t.brackets) <= _FEW_BRACKETS) for t in trees]


def _functions(trees: Sequence[Tree], labels: ChainTable, starts: Ints, ends: Ints) -> Floats:
    rows = {span: row for row, span in enumerate(zip(starts.tolist(), ends.tolist(), strict=True))}
    functions = np.zeros((len(starts), len(labels.functions)), "f")
    offsets = offsets_of(np.array([len(tree.words) for tree in trees])).tolist()
    for tree, offset in zip(trees, offsets, strict=False):
        for start, end, function in labels.function_targets(tree):
            functions[rows[offset + start, offset + end], function] = 1
    return functions


def learn(network: Model, sentences: Sentences, targets: Targets) -> float:
    """Add the gradient of one batch to the network, and return its loss a word."""
    rows, backprop_rows = network.get_ref("encoder").begin_update(sentences)
    request = Request(rows, sentences.offsets, targets.starts, targets.ends)
    scores, backprop_scores = network.get_ref("scorer").begin_update(request)
    gradient = span_gradient(scores, targets, sentences.lengths)
    backprop_rows(backprop_scores(gradient))
    return sum(float(part.ravel() @ part.ravel()) for part in gradient) / len(rows)


def span_gradient(scores: SpanScores, targets: Targets, lengths: Ints) -> SpanScores:
    """The gradient of the cross-entropies."""
    starts, ends = targets.starts, targets.ends
    d_brackets, long = sigmoid(scores.brackets), ends - starts > 1
    d_brackets[span_index(lengths, starts[long], ends[long])] -= targets.brackets[long]
    known = targets.categories != NO_CATEGORY
    d_categories = np.zeros_like(scores.categories)
    d_categories[known] = np.exp(log_softmax(scores.categories[known]))
    d_categories[known, targets.categories[known]] -= 1
    logits, odds = np.split(scores.labels, [targets.chains.shape[1]], axis=1)
    d_chains = np.exp(log_softmax(logits)) * targets.chains.sum(axis=1, keepdims=True)
    d_functions = (sigmoid(odds) - targets.functions) * targets.function_weights
    d_labels = np.hstack([d_chains - targets.chains, _FUNCTION_WEIGHT * d_functions])
    # Denormal numbers would make the matrix products that follow crawl.
    for gradient in (d_categories, d_labels):
        gradient *= np.abs(gradient) > 1e-9
    return SpanScores(d_brackets, _CATEGORY_WEIGHT * d_categories, d_labels)
