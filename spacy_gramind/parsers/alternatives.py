"""The other trees of one sentence, beside the parser's best."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..chart.forest import Forest
from ..chart.ranking import Ranking
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .chart_parser import ChartParser
from .parses import Parses

#: Derivations that differ only in their categories give one tree, so more are tried.
_DERIVATIONS_A_TREE = 200


def sentence_forest(
    parser: ChartParser,
    sentence: Sentences,
    within: Tree | None = None,
    hypothesise: bool = False,
    loose: bool = False,
) -> Forest:
    """The forest that the parser searches, or with `hypothesise` that of its recovery.

    `within` closes the cells that cross a tree's brackets. With `loose`, no cell is required.
    """
    sentence = _prepared(parser, sentence, within)
    scores = parser.context.score(sentence)
    cells = parser.cells_for_chart(scores, parser.shaped(sentence, scores))
    if loose or within is not None:  # a tree knows better than the context model what must be
        cells = replace(cells, required=None)
    may_hypothesise = parser.settings.max_hypotheses != 0
    at_once = hypothesise or (parser.settings.compete and may_hypothesise)
    build = partial(Forest, parser.chart(sentence, cells), parser.grammar, parser.settings, cells)
    forest = build(at_once)
    return forest if at_once or forest.roots else build(may_hypothesise)


def _prepared(parser: ChartParser, sentence: Sentences, within: Tree | None) -> Sentences:
    if within is not None:
        given = np.array([bracket[:2] for bracket in within.brackets], int).reshape(-1, 2)
        sentence = replace(sentence, respected=given)
    return parser.prepared(sentence)


def best_trees(
    parser: ChartParser, sentence: Sentences, forest: Forest, k: int, within: Tree | None = None
) -> list[tuple[Tree, float]]:
    """Up to `k` distinct trees of a sentence's forest, best first, with their chart scores."""
    sentence = _prepared(parser, sentence, within)
    scores = parser.context.score(sentence)
    shaped, trees = parser.shaped(sentence, scores), dict[Tree, float]()
    seen = set()
    # Labels that come from the words alone make the categories irrelevant.
    columns = 1 if parser.labels else 2
    ranked = zip(Ranking(forest).trees(), range(k * _DERIVATIONS_A_TREE), strict=False)
    for (score, nodes), _ in ranked:
        shape = nodes[:, :columns].tobytes()
        if shape not in seen:
            seen.add(shape)
            phrases = parser.named(sentence, nodes, scores, shaped)
            parses = Parses.of(phrases, sentence, parser.chain_table, parser.category_names)
            trees.setdefault(parses.trees(sentence)[0], score)
            if len(trees) == k:
                break
    return list(trees.items())


def alternatives(parser: ChartParser, sentence: Sentences, k: int) -> list[tuple[Tree, float]]:
    """The parser's own tree and then the next best, up to `k`. None for a tree of fragments.

    Where the parser is sure of some cells, few trees have them all. The others follow those.
    """
    found = dict(best_trees(parser, sentence, sentence_forest(parser, sentence), k))
    if 0 < len(found) < k and parser.settings.certainty is not None:
        hypothesise, limit = parser.settings.max_hypotheses != 0, max(found.values())
        forest = sentence_forest(parser, sentence, hypothesise=hypothesise, loose=True)
        others = best_trees(parser, sentence, forest, 2 * k)
        found |= {tree: score for tree, score in others if tree not in found and score < limit}
    return sorted(found.items(), key=lambda pair: -pair[1])[:k]
