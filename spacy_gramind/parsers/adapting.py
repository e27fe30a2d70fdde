"""Make a trained parser ready for more trees: their tags, rules, labels and shapes."""

from collections.abc import Sequence

from ..arrays import count_pairs, summed_pairs
from ..context.counted_labels import CountNamer
from ..context.labels import ChainTable
from ..context.lexical import LexicalContext
from ..context.model import ContextModel
from ..context.tags import TagContext
from ..errors import GramindError
from ..induction.extending import with_rules_of, with_tags_of
from ..network.span_scorer import insert_labels
from ..shapes.counts import Shapes
from ..trees.tree import Tree
from .chart_parser import ChartParser
from .fitting import prepared, require_tags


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
