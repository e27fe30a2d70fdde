"""From training trees to a parser."""

from collections.abc import Collection, Sequence

import numpy as np
from thinc.api import Model

from ..chart.settings import ChartSettings
from ..context.counted_labels import CountNamer
from ..context.labels import NO_CHAIN, ChainTable
from ..context.lexical import LexicalContext, Targets
from ..context.tags import TagContext
from ..errors import GramindError
from ..induction.acquisition import acquire
from ..induction.bracketing import Bracketing, Derivations
from ..induction.settings import AcquisitionSettings
from ..trees.sentences import bracket_tags
from ..trees.tree import Bracket, Tree
from .chart_parser import ChartParser


def training_trees(trees: Sequence[Tree]) -> list[Tree]:
    """The trees as the parser will see their like: rooted, and with all brackets alike."""
    if not all(tag for tree in trees for tag in tree.tags):
        raise GramindError("The training trees have words without tags; give a tagger (--tagger)")
    known_tags = {tag for tree in trees for tag in tree.tags}
    return [_prepared(tree, known_tags) for tree in trees]


def _prepared(tree: Tree, known_tags: Collection[str]) -> Tree:
    return _rooted(tree.with_tags(map(bracket_tags(known_tags).get, tree.words, tree.tags)))


def _rooted(tree: Tree) -> Tree:
    whole = (0, len(tree.words))
    if len(tree.words) < 2 or (tree.brackets and tree.brackets[0][:2] == whole):
        return tree
    return Tree(tree.words, tree.tags, (Bracket(*whole), *tree.brackets))


def count_parser(
    derivations: Derivations, settings: ChartSettings, trees: Sequence[Tree] = ()
) -> ChartParser:
    """A parser with the `tags` context model. It takes its labels, if any, from `trees`."""
    labels = ChainTable.of(trees)
    namer = CountNamer.count(trees, derivations, labels) if labels else None
    context = TagContext.count(derivations, settings, namer)
    return ChartParser(derivations.grammar, context, settings, labels)


def train_tags_parser(
    trees: Sequence[Tree], acquisition: AcquisitionSettings, settings: ChartSettings
) -> ChartParser:
    trees = training_trees(trees)
    return count_parser(acquire(Bracketing.of(trees), acquisition), settings, trees)


def start_lexical_parser(
    trees: Sequence[Tree],
    acquisition: AcquisitionSettings,
    settings: ChartSettings,
    network: Model,
) -> ChartParser:
    """Induce the grammar, and size the network's outputs for it. The caller trains it."""
    trees = training_trees(trees)
    grammar, labels = acquire(Bracketing.of(trees), acquisition).grammar, ChainTable.of(trees)
    scorer = network.get_ref("scorer")
    scorer.attrs["n_categories"] = len(grammar.categories)
    scorer.attrs["n_labels"] = len(labels.entries) if labels else 1
    return ChartParser(grammar, LexicalContext(grammar, settings, network), settings, labels)


class TargetMaker:
    """Derives the network's targets from a tree, by the grammar's own rules."""

    def __init__(self, parser: ChartParser) -> None:
        self.parser = parser
        self.rules = {rule.children: rule.category for rule in reversed(parser.grammar.rules)}

    def __call__(self, tree: Tree) -> Targets:
        tree = _prepared(tree, self.parser.known_tags)
        grammar, labels, bare = self.parser.grammar, self.parser.labels, tree.without_labels()
        tags, first = grammar.encode(tree.tags).tolist(), len(grammar.tags)
        categories = [-1] * len(bare.brackets)
        for node, children in reversed(list(enumerate(bare.child_nodes()))):
            if all(child < 0 or categories[child] >= 0 for child in children):
                symbols = (tags[~c] if c < 0 else first + categories[c] for c in children)
                categories[node] = self.rules.get(tuple(symbols), -1)
        unknown = [NO_CHAIN] * len(categories), [NO_CHAIN] * len(tags)
        chain_ids, word_chain_ids = labels.targets(tree) if labels else unknown
        rows = zip(bare.brackets, categories, chain_ids, strict=True)
        nodes = np.array([(b.start, b.end, c, chain) for b, c, chain in rows], np.int32)
        return Targets(nodes.reshape(-1, 4), np.array(word_chain_ids, np.int32))
