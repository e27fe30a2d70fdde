"""Make a chart parser from trees, or extend one with more."""

from collections.abc import Collection, Sequence
from typing import Any

from thinc.api import Model

from ..arrays import count_pairs, summed_pairs
from ..chart.settings import ChartSettings
from ..context.counted_labels import CountNamer
from ..context.labels import ChainTable
from ..context.lexical import LexicalContext, n_label_outputs
from ..context.model import ContextModel
from ..context.tags import TagContext
from ..errors import GramindError
from ..grammar.grammar import Grammar
from ..induction.bracketing import Derivations
from ..induction.extending import with_rules_of, with_tags_of
from ..network.span_scorer import insert_labels
from ..shapes.counts import Shapes
from ..trees.sentences import settled_tags
from ..trees.tree import Bracket, Tree
from .chart_parser import ChartParser


def require_tags(trees: Sequence[Tree]) -> None:
    if not all(all(tree.tags) for tree in trees):
        raise GramindError("The training trees have words without tags; give a tagger (--tagger)")


def training_trees(trees: Sequence[Tree]) -> list[Tree]:
    """The trees as the parser will see their like: rooted, and with the settled tags."""
    require_tags(trees)
    known_tags = {tag for tree in trees for tag in tree.tags}
    return [prepared(tree, known_tags) for tree in trees]


def prepared(tree: Tree, known_tags: Collection[str]) -> Tree:
    """One tree as `training_trees` gives it. Most need no change, and so no memory."""
    tags = tuple(map(settled_tags(tree.words, known_tags).get, tree.words, tree.tags))
    return _rooted(tree if tags == tree.tags else tree.with_tags(tags))


def _rooted(tree: Tree) -> Tree:
    whole = (0, len(tree.words))
    if len(tree.words) < 2 or (tree.brackets and tree.brackets[0][:2] == whole):
        return tree
    functions = tree.functions and ((), *tree.functions)
    return Tree(tree.words, tree.tags, (Bracket(*whole), *tree.brackets), functions=functions)


def count_parser(
    derivations: Derivations, settings: ChartSettings, trees: Sequence[Tree] = ()
) -> ChartParser:
    """A parser with the `tags` context model. It takes its labels, if any, from `trees`."""
    labels = ChainTable.of(trees)
    namer = CountNamer.count(trees, derivations, labels) if labels else None
    context = TagContext.count(derivations, settings, namer)
    return ChartParser(derivations.grammar, context, settings, labels)


def lexical_parser(
    grammar: Grammar, settings: ChartSettings, trees: Sequence[Tree], network: Model
) -> ChartParser:
    """Size the network's outputs for a grammar and the trees' labels. The caller trains it."""
    labels = ChainTable.of(trees)
    scorer = network.get_ref("scorer")
    scorer.attrs["n_categories"] = len(grammar.categories)
    scorer.attrs["n_labels"] = n_label_outputs(labels)
    context = LexicalContext(
        grammar, settings, network, labels, Shapes.of(trees) if labels else None
    )
    return ChartParser(grammar, context, settings, labels)


def with_shapes_of(parser: Any, trees: Sequence[Tree]) -> Any:
    """The same parser, but it takes the shapes of these trees for the usual ones."""
    context = getattr(parser, "context", None)
    if not isinstance(context, LexicalContext) or not any(tree.is_labelled for tree in trees):
        return parser
    grammar, settings, labels = parser.grammar, parser.settings, parser.labels
    shapes = labels and Shapes.of(training_trees(trees))
    return ChartParser(
        grammar,
        LexicalContext(grammar, settings, context.network, labels, shapes),
        settings,
        labels,
    )


def adapted(parser: ChartParser, trees: Sequence[Tree]) -> ChartParser:
    """A parser that can build the trees. A network gets new outputs, and the caller trains it."""
    require_tags(trees)
    trees = [prepared(tree, parser.known_tags) for tree in trees]
    labels, earlier, found = parser.labels, parser.context, ChainTable.of(trees)
    if labels and found:
        labels = labels.extended(found.entries, found.functions)
    elif labels:  # a word can have a label where no longer span has any
        labels = labels.extended(c for tree in trees for c in tree.chains().values() if all(c))
    else:
        labels = found
    context: ContextModel
    if isinstance(earlier, TagContext):
        # The model's tables are laid out by the number of tags, so a new tag stays unknown to it.
        derivations = with_rules_of(parser.grammar, trees)
        grammar, uses = derivations.grammar, derivations.rules
        counts = count_pairs(derivations.bracketing.contexts, uses)
        counts = summed_pairs(earlier.rule_counts, counts)
        namer = CountNamer.count(trees, derivations, labels, earlier.namer) if labels else None
        context = TagContext(grammar, parser.settings, counts, earlier.odds, namer)
    else:
        earlier = _with_outputs_for(parser, labels)
        grammar = with_rules_of(with_tags_of(parser.grammar, trees), trees).grammar
        has_shapes = earlier.counts or (labels and not parser.labels)
        shapes = Shapes.of(trees, earlier.counts) if has_shapes else None
        context = LexicalContext(grammar, parser.settings, earlier.network, labels, shapes)
    return ChartParser(grammar, context, parser.settings, labels)


def with_label(parser: ChartParser, label: str) -> ChartParser:
    if not parser.labels:
        raise GramindError("This model has categories and no labels. Train it on labelled trees.")
    labels, context = parser.labels.extended([(label,)]), parser.context
    if isinstance(context, LexicalContext):
        context = _with_outputs_for(parser, labels)
    return ChartParser(parser.grammar, context, parser.settings, labels)


def _with_outputs_for(parser: ChartParser, labels: ChainTable | None) -> LexicalContext:
    """The network's label outputs are the chains and then the functions. Without labels it has
    one output, which becomes that of the empty chain."""
    context = parser.context
    if not isinstance(context, LexicalContext):
        raise TypeError(f"A {type(context).__name__} has no network")
    if labels:
        scorer, earlier = context.network.get_ref("scorer"), parser.labels or ChainTable(((),), 0)
        chains, functions = len(earlier.entries), len(earlier.functions)
        insert_labels(scorer, range(chains, chains + functions), len(labels.functions) - functions)
        insert_labels(scorer, range(chains), len(labels.entries) - chains)
    return LexicalContext(parser.grammar, parser.settings, context.network, labels, context.counts)
