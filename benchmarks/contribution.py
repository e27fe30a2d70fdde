"""What the induced grammar adds to a context model's own scores, and how much of it to read."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_gramind.arrays import Array, count_pairs
from spacy_gramind.chart.cells import span_index
from spacy_gramind.chart.settings import ChartSettings
from spacy_gramind.context.lexical import LexicalContext
from spacy_gramind.context.model import Scores
from spacy_gramind.grammar.grammar import Grammar, Rule
from spacy_gramind.induction.acquisition import acquire, categorise
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.settings import AcquisitionSettings
from spacy_gramind.parsers.chart_parser import ChartParser
from spacy_gramind.parsers.fitting import count_parser, training_trees
from spacy_gramind.pipeline.loading import load_tagger
from spacy_gramind.pipeline.running import retagged
from spacy_gramind.shapes.counts import Shapes
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Tree

from .accuracy import SHORT, unlabelled_model
from .common import Bench, parser_in, score, table

_ONE_CATEGORY = AcquisitionSettings(categories_a_round=1, max_categories=1)
#: Any children may form a phrase, for free, so the spans' own scores alone choose the tree.
_NO_GRAMMAR = {"rule_weight": 0, "category_weight": 0, "compete": True, "hypothesis_cost": 0}
_NO_SHAPES = {"shape_weight": 0, "odd_shape_cost": 0, "shape_bonus": 0, "certainty": None}
#: A grammar makes each node cost something, so every variant gets the best of these on dev.
_SPAN_BIASES = (-0.5, 0.0, 0.3, 0.6, 1.0, 1.5, 2.0)
_CERTAIN = 100.0
_TOP_RULES = (50, 100, 300, 1000, 10_000)


def merged(grammar: Grammar) -> Grammar:
    """The same rules, with one category in the place of all."""
    counts, only = Counter[tuple[int, ...]](), len(grammar.tags)
    for rule in grammar.rules:
        counts[grammar.bracket_type(min(child, only) for child in rule.children)] += rule.frequency
    rules = [Rule(0, *item) for item in counts.items()]
    contexts = np.repeat(*grammar.context_counts[:, 1:].T)
    in_context = count_pairs(np.zeros_like(contexts), contexts)
    return Grammar(grammar.tags, ("X",), rules, in_context, generalisation=grammar.generalisation)


class _OneCategory(LexicalContext):
    """The same network, whose outputs for categories are not read."""

    def score(self, sentences: Sentences) -> Scores:
        cells, *logits = super().score(sentences)
        nothing = np.zeros((len(cells.starts), 1), np.float32)
        cells = replace(cells, rule_scores=nothing, hypothesis_scores=nothing, category_fit=nothing)
        return Scores(cells, *logits)


class _GivenBrackets(LexicalContext):
    """A context model that opens only the cells of one tree, and so labels that tree."""

    tree: Tree

    def _open_cells(self, odds: Array, sentences: Sentences) -> tuple[Array, Array, Array]:
        spans = {(start, end) for start, end, _ in self.tree.brackets if end - start > 1}
        starts, ends = np.array(sorted(spans), np.int32).reshape(-1, 2).T.copy()
        return starts, ends, odds[span_index(sentences.lengths, starts, ends)]


def _in_context(kind: type, parser: Any, grammar: Grammar, **changes: Any) -> ChartParser:
    settings, its_context = replace(parser.settings, **changes), parser.context
    context = kind(grammar, settings, its_context.network, its_context.labels, its_context.counts)
    return ChartParser(grammar, context, settings, its_context.labels)


def with_one_category(parser: Any) -> ChartParser:
    return _in_context(_OneCategory, parser, merged(parser.grammar))


def without_grammar(one_category: ChartParser) -> ChartParser:
    return _with(one_category, **_NO_GRAMMAR)


def labeller(parser: Any) -> Callable[[Tree], Tree]:
    """Gives a tree the labels that suit its brackets best, by a `lexical` parser with labels."""
    sure = {"shape_bias": _CERTAIN, "span_bias": _CERTAIN, "compete": True}
    given: Any = _in_context(_GivenBrackets, parser, parser.grammar, **sure)

    def label(tree: Tree) -> Tree:
        given.context.tree = tree
        return given.parse_trees([tree])[0]

    return label


def _tags_parser(trees: Sequence[Tree], acquisition: AcquisitionSettings) -> ChartParser:
    return count_parser(acquire(Bracketing.of(trees), acquisition), ChartSettings(), trees)


def _with(parser: ChartParser, **changes: Any) -> ChartParser:
    return parser.rebuilt(settings=replace(parser.settings, **changes))


def _tuned(parser: ChartParser, dev: Sequence[Tree]) -> ChartParser:
    variants = (_with(parser, span_bias=bias) for bias in _SPAN_BIASES)
    return max(variants, key=lambda variant: score(dev, variant.parse_trees(dev)).unlabelled[2])


def _lexical_pairs(name: str, parser: ChartParser) -> dict[str, list[ChartParser]]:
    pair = [parser, with_one_category(parser)]
    return {name: pair, f"{name}, no shape decoder": [_with(one, **_NO_SHAPES) for one in pair]}


def _print(
    title: str,
    pairs: dict[str, list[ChartParser]],
    splits: Sequence[Sequence[Tree]],
    label: Callable[[Tree], Tree] | None = None,
    tag: Callable[[Sequence[Tree]], Sequence[Tree]] = list,
) -> None:
    train, dev, test = splits
    shapes, tagged_dev, tagged_test = Shapes.of(train), tag(dev), tag(test)

    def odd(trees: Sequence[Tree]) -> str:
        return f"{100 * np.mean(list(map(shapes.is_odd, trees))):.1f}"

    def cell(parser: ChartParser) -> str:
        trees = _tuned(parser, tagged_dev).parse_trees(tagged_test)
        counts = score(test, trees)
        if parser.labels or not label:
            return f"{counts.labelled[2]:.1f} ({odd(trees)})"
        return f"{counts.unlabelled[2]:.1f} ({odd(list(map(label, trees)))})"

    rows = ((name, *map(cell, [*both, without_grammar(both[1])])) for name, both in pairs.items())
    table((title, "Induced grammar", "One category", "No grammar"), rows)
    again = f", and {odd(list(map(label, test)))}% once they are labelled anew" if label else ""
    print(f"Of the treebank's own trees, {odd(test)}% are odd{again}.\n")


def trained(bench: Bench) -> None:
    """Each cell has F1 and the share of odd trees. The tags are gold."""
    splits = [bench.trees("gum", split) for split in ("train", "dev", "test")]
    bare = [tree.without_labels() for tree in splits[0]]
    pairs = {
        f"`tags`, {name}": [
            _tags_parser(training_trees(trees), acquisition)
            for acquisition in (AcquisitionSettings(), _ONE_CATEGORY)
        ]
        for name, trees in (("no labels", bare), ("labels", splits[0]))
    }
    unlabelled = parser_in(unlabelled_model(bench)[0])
    labelled = parser_in(bench.model("gum-short", "train", bench.path("gum", "train"), *SHORT)[0])
    pairs["`lexical`, no labels"] = [unlabelled, with_one_category(unlabelled)]
    pairs |= _lexical_pairs("`lexical`, labels", labelled)
    _print("GUM test", pairs, splits, labeller(labelled))


def english(bench: Bench) -> None:
    """The same for the bundled model, with its own tags."""
    splits = [bench.trees("masc", split) for split in ("train", "dev", "test")]
    tagger, pairs = load_tagger("en"), _lexical_pairs("English", parser_in(None))
    pairs["English, `compete`"] = [_with(one, compete=True) for one in pairs["English"]]
    _print("MASC test", pairs, splits, tag=lambda trees: retagged(tagger, trees))


def coverage(bench: Bench) -> None:
    """The share of people's phrases that the bundled grammar's commonest rules build."""
    grammar = parser_in(None).grammar
    frequencies = grammar.table.frequencies
    ranks = np.argsort(np.argsort(-frequencies, kind="stable"))
    nodes = Bracketing.under(grammar, training_trees(bench.trees("masc", "test")))
    categories = categorise(nodes, grammar)
    rules = [
        grammar.rule_ids.get((category, nodes.bracket_type(node, categories)))
        for node, category in enumerate(categories)
    ]
    used = ranks[[rule for rule in rules if rule is not None]]
    shares = np.cumsum(np.sort(frequencies)[::-1]) / frequencies.sum()
    rows = [
        (size, 100 * shares[size - 1], 100 * np.sum(used < size) / len(rules))
        for size in (*_TOP_RULES, len(ranks))
    ]
    table(("Commonest rules", "Phrases in training, %", "Phrases in MASC test, %"), rows)


PARTS = (trained, english, coverage)
